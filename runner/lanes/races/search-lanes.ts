import { canStart } from '../../../lib/burn-in/concurrency.js';
import type { Batch, Unit } from '../../../lib/burn-in/plan.js';
import { setupCommand } from '../../../lib/diagnosis/command.js';
import type { Step } from '../../../lib/diagnosis/lab.js';
import { stepOf, stepsOf } from '../../../lib/diagnosis/steps.js';
import { isCondemned, type Searched } from '../../../lib/races/gate.js';
import { judge } from '../../../lib/races/judge.js';
import { Search, type SearchPlan } from '../../../lib/races/search.js';
import type { Shard } from '../../../lib/results/shard.js';
import type { ListedTest } from '../../../lib/results/suite-result.js';
import { refOf } from '../../../lib/results/test-ref.js';
import { testName } from '../../../lib/results/words.js';
import { MARGIN_ANNOTATION } from '../../../lib/stress/trace.js';
import type { Executor } from '../executor.js';
import type { Testbed } from '../testbed.js';
import { explainRaces } from './explain-races.js';
import { type LaneAccess, PacedLab } from './paced-lab.js';
import { Siblings } from './siblings.js';

const PROGRESS_EVERY_MS = 250;
/** For the progress, until a test has ended. */
const EXPECTED_RUNS = 10;
/** A test that runs before others gets this many repeat indexes for each of them. */
const INDEXES_A_TEST = 10_000;

export interface Assignment {
  /** Nothing for a test that is not to be searched. */
  planOf(test: ListedTest): SearchPlan | undefined;
  shard?: Shard;
  /** The repeat indexes below this are taken. */
  firstIndex: number;
}

/** The tests whose races this shard looks for. Unlike repeats, a search cannot be split. */
export function shareOf(units: Unit[], { current, total }: Shard = { current: 1, total: 1 }): ListedTest[] {
  return units.flatMap(({ tests }) => tests).filter((_, at) => at % total === current - 1);
}

/** Gives each lane one test after another to search. The map has every test of the share, in the suite's order. */
export async function searchLanes(
  testbed: Testbed,
  executor: Executor,
  assignment: Assignment,
): Promise<Map<string, Searched>> {
  const { call, units, limits } = testbed;
  const {
    workspace,
    invocation,
    limits: { maxFailures },
  } = testbed.plan;
  const { planOf } = assignment;
  const suite = stepsOf(units);
  const share = shareOf(units, assignment.shard).filter((test) => planOf(test));
  const searched = new Map(share.map((test): [string, Searched] => [test.id, { test: judge(test) }]));
  const waiting = share.flatMap((test) => stepOf(suite, test) ?? []);
  const siblings = units.map(() => new Siblings());
  const running = new Map<number, { own: Step; done: Promise<void> }>();
  const searches: Search[] = [];
  const beganAtMs = call.elapsedMs;
  const condemned = (): Searched[] => [...searched.values()].filter(({ test }) => isCondemned(test));

  const emitProgress = (): void => {
    const done = searches.reduce((total, { runs }) => total + runs.log.length, 0);
    const ended = searches.length - running.size;
    const left = Math.ceil((waiting.length + running.size / 2) * (ended > 0 ? done / searches.length : EXPECTED_RUNS));
    const etaMs = Math.min(limits.remainingMs ?? Infinity, (left * (call.elapsedMs - beganAtMs)) / done);
    const failing = condemned().map(({ test }) => refOf(test));
    call.emit({
      type: 'progress',
      done,
      total: done + left,
      failing,
      ...(ended > 0 && done > 0 && { etaMs: Math.max(0, Math.round(etaMs)) }),
    });
  };
  const search = async (own: Step, lane: number): Promise<void> => {
    const test = own.tests.at(-1);
    const plan = test && planOf(test);
    if (!test || !plan) return;
    const lab = labFor(own, suite, assignment.firstIndex, { testbed, executor, lane });
    const each = new Search(siblings[own.unitIndex]?.guard(lab) ?? lab, plan);
    searches.push(each);
    await each.run().finally(() => lab.close());
    if (each.ending === 'badMargin')
      call.addError({
        message: `The ${MARGIN_ANNOTATION} annotation of ${testName(test)} must have a time as its description, such as '100ms', or '0' for no delays.`,
      });
    const races = await explainRaces(each.races, workspace.configDir, (stress) =>
      setupCommand(test, { after: lab.after, stress }, suite, invocation),
    );
    searched.set(test.id, { test: judge(test, each, races), search: each });
    if (maxFailures && condemned().length >= maxFailures && waiting.length + running.size > 1)
      limits.stop('maxFailures');
  };
  const fill = (): void => {
    for (let lane = 0; lane < executor.size && !call.isStopping; lane++) {
      const underway = [...running.values()].map(({ own }) => own);
      const own = running.has(lane) ? undefined : nextOf(waiting, underway);
      if (!own) continue;
      waiting.splice(waiting.indexOf(own), 1);
      running.set(lane, { own, done: search(own, lane).finally(() => running.delete(lane)) });
    }
  };

  const timer = setInterval(emitProgress, PROGRESS_EVERY_MS);
  try {
    for (fill(); running.size > 0; fill()) await Promise.race([...running.values()].map(({ done }) => done));
  } finally {
    clearInterval(timer);
  }
  emitProgress();
  return searched;
}

/** One that locks allow, and if there is a choice, of a unit that no lane is at. */
function nextOf(waiting: Step[], running: Step[]): Step | undefined {
  const batches = running.map((unit): Batch => ({ lane: 0, rounds: [[{ unit, repeatEachIndex: 0 }]], replay: false }));
  const allowed = waiting.filter((step) => canStart(step, batches));
  return allowed.find((step) => running.every(({ unitIndex }) => unitIndex !== step.unitIndex)) ?? allowed[0];
}

function labFor(own: Step, suite: Step[], firstIndex: number, access: Omit<LaneAccess, 'takeIndexes'>): PacedLab {
  const predecessors = suite.filter(({ unitIndex, index }) => unitIndex === own.unitIndex && index < own.index);
  let taken = 0;
  // Suites build unique names from the repeat index, so no test may get one twice, whichever search it runs in.
  const takeIndexes = (count: number): number => {
    const others = [...lab.after, own].flatMap(({ tests }) => tests).length - 1;
    taken += count;
    return firstIndex + others * INDEXES_A_TEST + taken - count;
  };
  const lab: PacedLab = new PacedLab({ ...access, takeIndexes }, own, predecessors);
  return lab;
}
