// What a search knows before it starts: which races are accepted, and which lines a branch has changed.
import path from 'node:path';
import { acceptCommand } from '../../lib/accepted/command.js';
import { ACCEPTED_FILE, type AcceptedRace, entriesIn, goneIn } from '../../lib/accepted/entries.js';
import type { Lines } from '../../lib/experiments/study.js';
import { isFile, relativePath } from '../../lib/files/paths.js';
import { markOlder } from '../../lib/races/known-race.js';
import type { SearchPlan } from '../../lib/races/search.js';
import type { Race, RaceTest } from '../../lib/results/race-result.js';
import type { TestRef } from '../../lib/results/test-ref.js';
import { testName } from '../../lib/results/words.js';
import type { TestbedPlan } from '../lanes/testbed.js';

export interface SearchTerms extends TestbedPlan {
  marginMs: number;
  accepted: AcceptedRace[];
}

export class KnownRaces {
  readonly #terms: SearchTerms;
  readonly #entriesOf: ReturnType<typeof entriesIn>;
  readonly #aim: Lines[];

  constructor(terms: SearchTerms) {
    this.#terms = terms;
    this.#entriesOf = entriesIn(terms.accepted);
    this.#aim = aimOf(terms);
  }

  planOf(test: TestRef): SearchPlan {
    return { marginMs: this.#terms.marginMs, goesOn: this.#entriesOf(test).length > 0, aim: this.#aim };
  }

  mark(test: TestRef, races: Race[]): Race[] {
    const { marginMs, invocation } = this.#terms;
    const mayBeOlder = ({ older, cured }: Race): boolean => test.changed?.direct === false && !older && !cured;
    return markOlder(races, this.#entriesOf(test)).races.map((race) =>
      mayBeOlder(race) ? { ...race, accept: acceptCommand(test, race, marginMs, invocation) } : race,
    );
  }

  /** A line for each entry that is no longer needed. */
  noticesAfter(tests: RaceTest[]): string[] {
    const { accepted, marginMs, workspace } = this.#terms;
    const remove = `Remove it from ${ACCEPTED_FILE}, as \`kiln races --accept\` does.`;
    const specs = [...new Set(accepted.map(({ file }) => file))];
    return [
      ...tests.flatMap((test) =>
        goneIn(test, this.#entriesOf(test), marginMs).map(
          ({ late }) => `${testName(test)} no longer loses its accepted race (${late}). ${remove}`,
        ),
      ),
      ...specs
        .filter((file) => !isFile(path.resolve(workspace.configDir, file)))
        .map((file) => `${file} is gone, and has an accepted race. ${remove}`),
    ];
  }
}

/** Under `affected`: the changed functions. */
function aimOf({ selection, workspace }: SearchTerms): Lines[] {
  const files = (selection.affected && selection.changes?.files) || [];
  return files.flatMap(({ file, code }) =>
    (code?.functions ?? []).flatMap(({ lines }) =>
      lines ? [{ file: relativePath(workspace.configDir, file), ...lines }] : [],
    ),
  );
}
