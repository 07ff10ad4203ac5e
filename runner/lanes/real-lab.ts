import type { Lab, Observation, Setup, Step } from '../../lib/diagnosis/lab.js';
import { toRounds } from '../../lib/diagnosis/steps.js';
import { OutOfTime, type RaceLab } from '../../lib/races/lab.js';
import { DEFAULT_MARGIN_MS } from '../../lib/races/margin.js';
import { isFailure, markOf } from '../../lib/results/attempt.js';
import type { TestRef } from '../../lib/results/test-ref.js';
import type { Stress } from '../../lib/stress/stress.js';
import { idOf } from '../../lib/stress/suspect.js';
import type { FromLane } from '../playwright/channels/lane-channel.js';
import type { RunningBatch } from './executor.js';
import type { Experiments } from './experiments.js';
import { PacedLab } from './races/paced-lab.js';

/** A neighbour runs this often in a row, so that one of its runs meets one of the test's. */
const NEIGHBOUR_RUNS = 3;
/** A worker takes a while to start, so a few neighbours are kept going in one for about this many runs. */
const NEIGHBOUR_BATCH = 30;

interface Round {
  steps: Step[];
  stress?: Stress;
  /** The test under study runs here, and counts. */
  observed?: boolean;
}

type Take = (round: Round, ended: FromLane['attemptEnd']) => void;

interface Running {
  take: Take;
  isOver(): boolean;
  env?: Record<string, string>;
  /** No other lane is at work, so the next worker can start meanwhile. Otherwise it would only slow that lane down. */
  isAlone?: boolean;
  onStart?(running: RunningBatch): void;
}

/** The lab for one test, on real lanes. The test runs in lane 0, and its neighbours in the others. */
export class RealLab implements Lab {
  readonly #experiments: Experiments;
  readonly #test: TestRef;
  readonly #own: Step;
  /** On the call's clock. */
  readonly #deadlineMs: number;
  readonly #marginMs: number;

  constructor(
    experiments: Experiments,
    test: TestRef,
    own: Step,
    { deadlineMs = Infinity, marginMs = DEFAULT_MARGIN_MS } = {},
  ) {
    this.#experiments = experiments;
    this.#test = test;
    this.#own = own;
    this.#deadlineMs = deadlineMs;
    this.#marginMs = marginMs;
  }

  get workers(): number {
    return this.#experiments.executor.size;
  }

  restage(): Promise<void> {
    return this.#experiments.restage();
  }

  announce(name: string): void {
    this.#experiments.testbed.call.emit({ type: 'experiment', test: this.#test, name });
  }

  async searchRaces<Found>(search: (lab: RaceLab, marginMs: number) => Promise<Found>): Promise<Found> {
    const { testbed, executor } = this.#experiments;
    const takeIndexes = (count: number): number => this.#experiments.takeIndexes(count);
    const lab = new PacedLab({ testbed, executor, lane: 0, takeIndexes, deadlineMs: this.#deadlineMs }, this.#own, []);
    return search(lab, this.#marginMs).finally(() => lab.close());
  }

  async run(
    { after = [], beside = [], env }: Setup,
    stresses: (Stress | undefined)[],
    safeRounds: number,
  ): Promise<Observation> {
    if (this.#experiments.testbed.call.elapsedMs > this.#deadlineMs) throw new OutOfTime();
    const lead = toRounds([...after, this.#own]).map((steps): Round => ({ steps }));
    const rounds = [
      ...lead.slice(0, -1),
      ...stresses.map((stress, at) => ({
        steps: (at === 0 && lead.at(-1)?.steps) || [this.#own],
        stress,
        observed: true,
      })),
    ];
    const seen: Observation = { attempts: [], requests: [], suspects: [], failedSteps: [] };
    const hasFailed = (): boolean => seen.attempts.some(isFailure);
    const take: Take = ({ steps, observed }, { testId, attempt, exposure }) => {
      const mark = markOf(attempt);
      if (!observed || testId !== this.#test.id) {
        if (mark === 'fail')
          seen.failedSteps.push(
            ...steps.filter((step) => step !== this.#own && step.tests.some(({ id }) => id === testId)),
          );
      } else if (mark === 'pass' || mark === 'fail') {
        seen.attempts.push(attempt);
        seen.requests.push(...(exposure?.requests ?? []));
        seen.suspects?.push(...(exposure?.trace?.moments.map(idOf) ?? []));
        seen.hasPages ||= exposure?.hasPages;
      }
    };
    // Past the rounds that are known to be safe, it may be its own worker's state that fails a copy.
    const neighbours = this.#startNeighbours(beside, (round, ended) => ended.round < safeRounds && take(round, ended));
    try {
      do await this.#runRounds(0, rounds, { take, env, isOver: hasFailed, isAlone: beside.length === 0 });
      while (!hasFailed() && !neighbours.haveAllRun() && seen.attempts.length > 0);
    } catch (error) {
      // What was seen before the end still counts, and the next call throws.
      if (!(error instanceof OutOfTime) || seen.attempts.length === 0) throw error;
    } finally {
      await neighbours.stop();
    }
    return seen;
  }

  /** Copies of the test fill every other lane. Other tests take one, since their locks may not let them overlap. */
  #startNeighbours(steps: Step[], takeCopy: Take): { haveAllRun(): boolean; stop(): Promise<void> } {
    const isCopy = steps[0]?.index === this.#own.index;
    const lanes =
      steps.length === 0 ? 0 : isCopy ? Math.min(this.workers, this.#own.projectWorkers ?? Infinity) - 1 : 1;
    const pass = steps.flatMap((step) => Array.from({ length: NEIGHBOUR_RUNS }, (): Round => ({ steps: [step] })));
    const rounds = Array.from({ length: Math.ceil(NEIGHBOUR_BATCH / Math.max(1, pass.length)) }, () => pass).flat();
    const waiting = new Set(pass);
    const batches = new Set<RunningBatch>();
    let isOver = false;
    const keepGoing = async (lane: number): Promise<void> => {
      const take: Take = (round, ended) => {
        waiting.delete(round);
        // Of two copies that collide, either may be the one that fails.
        if (isCopy && !isOver) takeCopy({ ...round, observed: true }, ended);
      };
      while (!isOver) {
        await this.#runRounds(lane, rounds, { take, isOver: () => isOver, onStart: (running) => batches.add(running) });
        waiting.clear();
      }
    };
    // Whatever stops them stops the test's own lane too.
    const ended = Promise.allSettled(Array.from({ length: lanes }, (_, lane) => keepGoing(lane + 1)));
    return {
      haveAllRun: () => waiting.size === 0,
      stop: async () => {
        isOver = true;
        for (const running of batches) running.send('finishRound', null);
        await ended;
      },
    };
  }

  /** A failure or other worker fixtures end a worker, and the rest goes on in a new one, as in a run. */
  async #runRounds(lane: number, all: Round[], how: Running): Promise<void> {
    const experiments = this.#experiments;
    for (let rest = all; rest.length > 0 && !how.isOver(); ) {
      const other = rest.findIndex(({ steps }) => steps[0]?.workerKey !== rest[0]?.steps[0]?.workerKey);
      const rounds = other < 0 ? rest : rest.slice(0, other);
      const first = experiments.takeIndexes(rounds.length);
      const batch = {
        lane,
        rounds: rounds.map(({ steps }, at) => steps.map((unit) => ({ unit, repeatEachIndex: first + at }))),
        stresses: Object.fromEntries(rounds.flatMap(({ stress }, at) => (stress ? [[first + at, stress]] : []))),
        env: how.env,
        isFollowed: how.isAlone,
        replay: false,
      };
      let [reached, failed] = [-1, false];
      const running = experiments.executor.start(batch, async (ended) => {
        const failedNow = isFailure(ended.attempt);
        if (!(await experiments.testbed.admits(ended.attempt))) return;
        [reached, failed] = [ended.round, failed || failedNow];
        const round = rounds[ended.round];
        if (round) how.take(round, ended);
      });
      how.onStart?.(running);
      await running.done;
      // A batch that was lost took its worker's state with it, so what was to follow would be another experiment.
      if (!failed && reached < rounds.length - 1) return;
      rest = rest.slice(reached + 1);
    }
  }
}
