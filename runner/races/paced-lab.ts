import type { Step } from '../../lib/diagnosis/lab.js';
import type { RaceLab, Run } from '../../lib/races/lab.js';
import { OutOfTime } from '../../lib/races/lab.js';
import { isFailure, markOf } from '../../lib/results/attempt.js';
import type { RaceStress } from '../../lib/stress/stress.js';
import type { Artifacts } from '../burn-in/artifacts.js';
import type { Journal } from '../journal.js';
import type { OutageWatch } from '../outage-watch.js';
import type { ReportOf } from '../playwright/messages.js';
import type { Crew, Shift } from '../pool/crew.js';

/** Enough for a sound test to need one worker. */
const MAX_ROUNDS = 24;

export const CANNOT_DELAY =
  'This Playwright does not let Kiln make things late, which a search for races needs. Upgrade playwright-kiln.';

export interface Bench {
  crew: Crew;
  lane: number;
  journal: Journal;
  outages: OutageWatch;
  artifacts: Artifacts;
  /** The first of this many repeat indexes. */
  takeIndexes(count: number): number;
  /** On the journal's clock. */
  deadlineMs?: number;
}

interface LiveWorker {
  shift: Shift;
  rounds: number;
  /** How many rounds have been started. */
  started: number;
  isOver: boolean;
  /** Ends the round that is underway. */
  settle?(run: Run | undefined): void;
}

/** The lab for one test's races, on one lane. Its worker waits between runs to hear what is late next. */
export class PacedLab implements RaceLab {
  /** The steps that run before the test's own in each round. */
  after: Step[] = [];
  readonly #bench: Bench;
  readonly #own: Step;
  readonly #predecessors: Step[];
  #worker: LiveWorker | undefined;

  constructor(bench: Bench, own: Step, predecessors: Step[]) {
    this.#bench = bench;
    this.#own = own;
    this.#predecessors = predecessors;
  }

  addPredecessors(): boolean {
    if (this.after.length === this.#predecessors.length) return false;
    this.after = this.#predecessors;
    if (this.#worker) this.#worker.isOver = true;
    return true;
  }

  async run(stress: RaceStress | undefined, wanted: 'fresh' | 'any'): Promise<Run | undefined> {
    const { crew, journal, deadlineMs = Infinity } = this.#bench;
    if (journal.elapsedMs > deadlineMs) throw new OutOfTime();
    if (wanted === 'fresh' || this.#worker?.isOver) await this.close();
    this.#goOn();
    this.#worker?.shift.send({ type: 'nextRound', stress });
    const worker = this.#worker ?? this.#start(stress, crew.unsupported.has('reuse') ? 1 : MAX_ROUNDS);
    this.#worker = worker;
    worker.isOver = ++worker.started === worker.rounds;
    const run = await new Promise<Run | undefined>((resolve) => {
      worker.settle = resolve;
    });
    if (stress && run && !run.trace && markOf(run.attempt) === 'pass') journal.fail({ message: CANNOT_DELAY });
    this.#goOn();
    return run;
  }

  async close(): Promise<void> {
    const shift = this.#worker?.shift;
    this.#worker = undefined;
    shift?.send({ type: 'finishRound' });
    await shift?.done;
  }

  #goOn(): void {
    const { crew, journal } = this.#bench;
    if (crew.unsupported.has('lanes')) journal.fail({ message: CANNOT_DELAY });
    if (journal.isStopping) throw new OutOfTime();
  }

  #start(stress: RaceStress | undefined, rounds: number): LiveWorker {
    const { crew, lane, outages, artifacts, takeIndexes } = this.#bench;
    const unit = { ...this.#own, tests: [...this.after, this.#own].flatMap(({ tests }) => tests) };
    const first = takeIndexes(rounds);
    const take = async ({ testId, attempt, exposure, round }: ReportOf<'attemptEnd'>): Promise<void> => {
      const failed = isFailure(attempt);
      if (!failed) artifacts.discard(attempt);
      const isOutage = await outages.check(attempt, { staged: true });
      const isOwn = testId === this.#own.tests.at(-1)?.id;
      if (failed) worker.isOver = true;
      // After a failure before it, the test has a new worker, and is no longer what was asked for.
      if (isOwn || failed)
        worker.settle?.(isOwn && !isOutage ? { attempt, trace: exposure?.trace, position: round } : undefined);
    };
    const batch = {
      lane,
      rounds: Array.from({ length: rounds }, (_, at) => [{ unit, repeatEachIndex: first + at }]),
      stresses: stress ? { [first]: stress } : {},
      paced: true,
      replay: false,
    };
    const worker: LiveWorker = { shift: crew.start(batch, take), rounds, started: 0, isOver: false };
    void worker.shift.done.then(() => {
      worker.isOver = true;
      worker.settle?.(undefined);
    });
    return worker;
  }
}
