// Mends the races of one test, one after another. Processes and files are behind a lab.

import type { Run } from '../experiments/log.js';
import type { FoundRace } from '../races/found-race.js';
import type { Searched } from '../races/gate.js';
import { failureOf } from '../results/attempt.js';
import { firstLine } from '../results/error-signature.js';
import type { Fix, RaceTest, Repair } from '../results/race-result.js';
import { adviceAsEdit } from './advice.js';
import type { Candidate, Reach } from './candidates.js';
import type { Draft } from './draft.js';
import { filesOf, linesOf, staleAnswerIn } from './evidence.js';
import { KeptSleeps } from './kept-sleeps.js';
import type { RepairLab } from './lab.js';
import { type Known, replayOf } from './replay.js';
import { strictCandidates } from './strict-candidates.js';

const MAX_RACES = 12;

export interface Mended {
  fix: Omit<Fix, 'races' | 'patch'>;
  /** Only if the test holds. Otherwise no edit is kept, not even one that mended some of its races. */
  proved?: { draft: Draft; test: RaceTest };
  /** For each race that an edit mended. */
  advice: Map<FoundRace, string[]>;
}

/** What a candidate came to. `next` are the races that the test still has. */
type Showing = { held: Searched } | { next: Known[] } | { reason: string };

export class Mending {
  readonly #lab: RepairLab;
  readonly #start: Draft;
  readonly #dropsSleeps: boolean;
  /** Every race so far. Each trial replays them all. */
  readonly #known: Known[];
  readonly #tried = new Set<string>();
  readonly #advice = new Map<FoundRace, string[]>();
  #reach: Reach = new Map();

  /** `found` is the draft in which the races were found, and `start` has what was mended for other tests since. */
  constructor(lab: RepairLab, races: FoundRace[], found: Draft, start: Draft, { dropSleeps = false } = {}) {
    this.#lab = lab;
    this.#start = start;
    this.#dropsSleeps = dropSleeps;
    this.#known = races.map((race) => ({ race, draft: found }));
  }

  async run(): Promise<Mended> {
    let [current, open]: [Candidate, Known[]] = [{ draft: this.#start, repairs: [] }, [...this.#known]];
    while (this.#known.length <= MAX_RACES) {
      const step = await this.#step(current, open);
      if (!step) break;
      const { candidate, trial } = step;
      current = { draft: candidate.draft, repairs: [...current.repairs, ...candidate.repairs] };
      if ('held' in trial) return this.#finish(current, trial.held);
      open = trial.next;
      this.#known.push(...open);
    }
    const [stale] = open.flatMap(({ race }) => staleAnswerIn(race) ?? []);
    for (const repair of current.repairs)
      this.#tried.add(`${describe([repair])}: that mended one race, and the test has another.`);
    return this.#unmended(stale);
  }

  /** The first candidate after which the test holds, or has only other races. */
  async #step(
    current: Candidate,
    open: Known[],
  ): Promise<{ candidate: Candidate; trial: Exclude<Showing, { reason: string }> } | undefined> {
    this.#reach = new Map([...this.#reach, ...(await this.#lab.open(open.flatMap(({ race }) => filesOf(race))))]);
    for (const known of open)
      for await (const candidate of this.#candidatesFor(known, current)) {
        const trial = await this.#try(candidate, current.draft, known.race);
        const isEdit = candidate.repairs.length > 0;
        if ('reason' in trial) {
          if (isEdit) this.#tried.add(`${describe(candidate.repairs)}: ${trial.reason}`);
          continue;
        }
        if (isEdit) this.#advice.set(known.race, adviceAsEdit(candidate, current.draft));
        return { candidate, trial };
      }
    return undefined;
  }

  /** What was mended for another test may have been this one's race too, so the draft as it is may be a candidate. */
  async *#candidatesFor({ race, draft: found }: Known, { draft, repairs }: Candidate): AsyncGenerator<Candidate> {
    const lines = linesOf(race, (line) => draft.follow(line, found));
    const isShared = repairs.length === 0 && filesOf(race).some((file) => draft.get(file) !== found.get(file));
    const isRewritten = lines.failedAt.some((line) => draft.hasNew(line, found));
    if (isShared && isRewritten) yield { draft, repairs: [] };
    let hasOwn = false;
    for await (const candidate of strictCandidates(
      { race, found, draft, reach: this.#reach },
      this.#lab,
      this.#tried,
    )) {
      hasOwn = true;
      yield candidate;
    }
    if (isShared && !isRewritten && !hasOwn) yield { draft, repairs: [] };
  }

  async #try({ draft, repairs }: Candidate, before: Draft, target?: FoundRace): Promise<Showing> {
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

  async #finish(mended: Candidate, held: Searched): Promise<Mended> {
    if (mended.repairs.length === 0) return this.#proved(mended, held, []);
    const traces = await this.#lab.runUsers(mended.draft, this.#start, mended.repairs);
    if (typeof traces === 'string') {
      this.#tried.add(`${describe(mended.repairs)}: ${traces}`);
      this.#advice.clear();
      return this.#unmended();
    }
    const sleeps = new KeptSleeps(mended.draft, this.#start, [...this.#reach.keys()], held, traces);
    const without = this.#dropsSleeps ? sleeps.dropped() : undefined;
    if (!without) return this.#proved(mended, held, sleeps.notes());

    // Sleeps go last, since a test that kept its sleep has also shown that the page stays right for that long.
    const trial = await this.#try(without, mended.draft);
    if (!('held' in trial))
      return this.#proved(mended, held, sleeps.notes('reason' in trial ? trial.reason : 'it has another race.'));
    const objection =
      sleeps.objectionTo(without, trial.held) ??
      (await this.#lab.runUsers(without.draft, this.#start, without.repairs));
    if (typeof objection === 'string') return this.#proved(mended, held, sleeps.notes(objection));
    const all = { draft: without.draft, repairs: [...mended.repairs, ...without.repairs] };
    return this.#proved(all, trial.held, sleeps.notesOnceDropped());
  }

  #proved({ draft, repairs }: Candidate, { test, search }: Searched, notes: string[]): Mended {
    const by = repairs.length > 0 ? '' : 'The repair of another test mended it. ';
    const summary = `${by}It passed ${search?.replayed.length} runs under the delay that failed it, and a new search found no race.`;
    const all = [...new Set(repairs.flatMap(({ note }) => note ?? [])), ...notes];
    const fix = { outcome: 'mended' as const, summary, repairs, notes: all, tried: [] };
    return { fix, proved: { draft, test }, advice: this.#advice };
  }

  #unmended(stale?: string): Mended {
    const tried = [...this.#tried];
    const summary =
      stale ?? (tried.length > 0 ? 'No repair was proved.' : 'Kiln knows no repair for a race of this shape.');
    const outcome = stale ? 'application' : 'unmended';
    return { fix: { outcome, summary, repairs: [], tried }, advice: this.#advice };
  }
}

function describe(repairs: Repair[]): string {
  return repairs.map(({ file, line, summary }) => `${file}:${line} ${summary.replace('now ', '')}`).join(', and ');
}

function errorOf({ attempt }: Run): string {
  return firstLine(failureOf(attempt).message);
}
