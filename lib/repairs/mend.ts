// Mends the races of one test, one after another. Processes and files are behind a lab.
import type { Searched } from '../races/gate.js';
import type { Run } from '../races/lab.js';
import type { FoundRace, Replay } from '../races/search.js';
import { failureOf } from '../results/attempt.js';
import { firstLine } from '../results/error-signature.js';
import type { Fix, RaceTest, Repair } from '../results/race-result.js';
import { apply, type Candidate, candidatesFor, type Reach } from './candidates.js';
import type { Draft } from './draft.js';
import { dropSleeps } from './drop-sleep.js';
import { filesOf, linesOf, staleAnswerIn } from './evidence.js';
import { type Known, replayOf, waitedForTheLateThing } from './replay.js';

const MAX_RACES = 12;

export interface RepairLab {
  /** Reads these files into the drafts. */
  open(files: string[]): Promise<Reach>;
  /**
   * Searches the test as this draft has it. A sentence if it could not be run.
   * @throws {OutOfTime}
   */
  search(draft: Draft, replays: Replay[], doing: string): Promise<Searched | string>;
  /** A sentence if a test that uses the edited code passed before and does not now, or if that cannot be checked. */
  findHarm(draft: Draft, before: Draft): Promise<string | undefined>;
}

/** What a candidate came to. `next` are the races that the test still has. */
type Trial = { held: Searched } | { next: Known[] } | { reason: string };

export class Mending {
  readonly #lab: RepairLab;
  readonly #start: Draft;
  /** Every race so far. Each trial replays them all. */
  readonly #known: Known[];
  readonly #tried = new Set<string>();
  #reach: Reach = new Map();

  /** `found` is the draft in which the races were found, and `start` has what was mended for other tests since. */
  constructor(lab: RepairLab, races: FoundRace[], found: Draft, start: Draft) {
    this.#lab = lab;
    this.#start = start;
    this.#known = races.map((race) => ({ race, draft: found }));
  }

  /** With `proved` only if the test holds. Otherwise no edit is kept, not even one that mended some of its races. */
  async run(): Promise<{ fix: Omit<Fix, 'races'>; proved?: { draft: Draft; test: RaceTest } }> {
    let [current, open]: [Candidate, Known[]] = [{ draft: this.#start, repairs: [] }, [...this.#known]];
    while (this.#known.length <= MAX_RACES) {
      const step = await this.#step(current, open);
      if (!step) break;
      current = step.candidate;
      if ('held' in step.trial) return this.#finish(current, step.trial.held);
      open = step.trial.next;
      this.#known.push(...open);
    }
    const [stale] = open.flatMap(({ race }) => staleAnswerIn(race) ?? []);
    for (const repair of current.repairs)
      this.#tried.add(`${describe([repair])}: that mended one race, and the test has another.`);
    const summary = this.#tried.size > 0 ? 'No repair was proved.' : 'Kiln knows no repair for a race of this shape.';
    const outcome = stale ? 'application' : 'unmended';
    return { fix: { outcome, summary: stale ?? summary, repairs: [], tried: [...this.#tried] } };
  }

  /** The first candidate after which the test holds, or has only other races. */
  async #step(
    current: Candidate,
    open: Known[],
  ): Promise<{ candidate: Candidate; trial: Exclude<Trial, { reason: string }> } | undefined> {
    this.#reach = new Map([...this.#reach, ...(await this.#lab.open(open.flatMap(({ race }) => filesOf(race))))]);
    for (const { race, draft } of open) {
      const lines = linesOf(race, (line) => current.draft.follow(line, draft));
      const { candidates, refusals } = candidatesFor(lines, current.draft, this.#reach);
      for (const refusal of refusals) this.#tried.add(refusal);
      // What was mended for another test may have been this one's race too.
      const isRewritten = lines.failedAt.some((line) => current.draft.hasNew(line, draft));
      const mayBeMended =
        current.repairs.length === 0 && current.draft !== draft && (isRewritten || candidates.length === 0);
      const isShared = filesOf(race).some((file) => current.draft.get(file) !== draft.get(file));
      for (const each of [...(mayBeMended && isShared ? [current] : []), ...candidates]) {
        const repairs = each.repairs.map((repair) => ({ ...repair, ...this.#start.follow(repair, current.draft) }));
        const trial = await this.#try({ ...each, repairs }, current.draft, race);
        if (!('reason' in trial)) return { candidate: { ...each, repairs: [...current.repairs, ...repairs] }, trial };
        if (repairs.length > 0) this.#tried.add(`${describe(repairs)}: ${trial.reason}`);
      }
    }
    return undefined;
  }

  async #try({ draft, repairs }: Candidate, before: Draft, target?: FoundRace): Promise<Trial> {
    const replays = this.#known.map((known) => replayOf(known, draft, before, !target || known.race === target));
    const doing = repairs.length > 0 ? describe(repairs) : 'the repairs of other tests';
    const searched = await this.#lab.search(draft, replays, doing);
    if (typeof searched === 'string') return { reason: searched };
    const { test, search } = searched;
    if (test.verdict === 'held') return { held: searched };
    if (search?.lostAgain) return { reason: `it still fails under the same delay: ${errorOf(search.lostAgain)}` };
    const races = search?.races ?? [];
    // A test that only passes with a delay is worse than one that only fails with one.
    const isWorse = races.some(({ cures }) => cures) && !this.#known.some(({ race }) => race.cures);
    if (races.length > 0 && !isWorse) return { next: races.map((race) => ({ race, draft })) };
    return { reason: isWorse ? 'it then fails with no delay.' : `it is then ${test.verdict}. ${test.summary}` };
  }

  /** Sleeps go last, since a test that kept its sleep also shows that the page stays right for that long. */
  async #finish(mended: Candidate, held: Searched): ReturnType<Mending['run']> {
    const options = [{ candidate: mended, held }];
    const tidy = this.#withoutSleeps(mended);
    const trial =
      tidy && (await this.#try({ ...tidy, repairs: tidy.repairs.slice(mended.repairs.length) }, mended.draft));
    if (
      tidy &&
      trial &&
      'held' in trial &&
      waitedForTheLateThing(trial.held.search?.replayed ?? [], tidy.draft, this.#start)
    )
      options.unshift({ candidate: tidy, held: trial.held });
    for (const { candidate, held } of options) {
      const { draft, repairs } = candidate;
      const harm = repairs.length > 0 ? await this.#lab.findHarm(draft, this.#start) : undefined;
      if (harm) this.#tried.add(`${describe(repairs)}: ${harm}`);
      if (harm) continue;
      const by = repairs.length > 0 ? '' : 'The repair of another test mended it. ';
      const summary = `${by}It passed ${held.search?.replayed.length} runs under the delay that failed it, and no other delay fails it.`;
      return { fix: { outcome: 'mended', summary, repairs, tried: [] }, proved: { draft, test: held.test } };
    }
    return { fix: { outcome: 'unmended', summary: 'No repair was proved.', repairs: [], tried: [...this.#tried] } };
  }

  #withoutSleeps(mended: Candidate): Candidate | undefined {
    const files = [...this.#reach.keys()].flatMap((file) => mended.draft.get(file) ?? []);
    let tidy = mended;
    for (const { after } of mended.draft.changesSince(this.#start)) {
      const sleeps = dropSleeps(after, mended.draft.newLines(after.file, this.#start), files);
      const [first] = sleeps;
      const applied = first && apply({ ...first, edits: sleeps.flatMap(({ edits }) => edits) }, tidy);
      const repairs = sleeps.map(({ kind, line, summary }) => ({
        kind,
        summary,
        ...this.#start.follow({ file: after.file, line }, mended.draft),
      }));
      if (applied) tidy = { draft: applied.draft, repairs: [...tidy.repairs, ...repairs] };
    }
    return tidy === mended ? undefined : tidy;
  }
}

function describe(repairs: Repair[]): string {
  return repairs.map(({ file, line, summary }) => `${file}:${line} ${summary.replace('now ', '')}`).join(', and ');
}

function errorOf({ attempt }: Run): string {
  return firstLine(failureOf(attempt).message);
}
