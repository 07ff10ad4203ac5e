import path from 'node:path';
import { ACCEPTED_FILE, accept, entriesIn } from '../../../lib/accepted/entries.js';
import { changeAccepted } from '../../../lib/accepted/file.js';
import { isFile } from '../../../lib/files/paths.js';
import { messageOf } from '../../../lib/kiln-error.js';
import { markOlder } from '../../../lib/races/known-race.js';
import type { Race, RaceTest } from '../../../lib/results/race-result.js';
import { plural } from '../../../lib/results/words.js';
import { mask } from '../../../lib/secrets/mask.js';
import { isAmong } from '../../../lib/stress/thing.js';
import type { Call } from '../../call/call.js';
import type { RacePlan } from './plan-races.js';

/** Writes the races of these tests to the file, and gives the tests as it then judges them. */
export async function acceptRaces(
  tests: RaceTest[],
  { workspace, marginMs, late }: RacePlan,
  call: Call,
): Promise<RaceTest[]> {
  const hasSpec = (file: string): boolean => isFile(path.resolve(workspace.configDir, file));
  // The command that Kiln prints has a secret in the name masked.
  const isWanted = ({ kind, late: { name } }: Race): boolean =>
    !late || [name, mask(name, { isForeign: false })].some((each) => isAmong(late, { kind, name: each }));
  if (late && !tests.some(({ races }) => races.some(isWanted)))
    call.addNotice(
      `No race of ${late.join(' or ')} was found this time. Without \`late\`, all that are found are accepted.`,
    );
  try {
    const { before, after } = await changeAccepted(workspace.configDir, (races) =>
      accept(races, tests, { marginMs, hasSpec, isWanted }),
    );
    const added = after.filter((entry) => !before.includes(entry)).length;
    const removed = before.length + added - after.length;
    const next = added + removed > 0 ? ' Commit it.' : '';
    call.addNotice(
      `${ACCEPTED_FILE} has ${plural(after.length, 'race')}: ${added} added, and ${removed} removed.${next}`,
    );
    const entriesOf = entriesIn(after);
    return tests.map((test) => ({ ...test, races: markOlder(test.races, entriesOf(test)).races }));
  } catch (error) {
    call.addError({ message: messageOf(error) });
    return tests;
  }
}
