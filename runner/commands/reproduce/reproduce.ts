import { FailurePile } from '../../../lib/burn-in/failure-pile.js';
import { goneFrom, reproductionOf, runsThatCount } from '../../../lib/diagnosis/reproduction.js';
import { SLOW_REQUEST_MS } from '../../../lib/experiments/circumstances/late-things.js';
import { runnablesNamed } from '../../../lib/experiments/command.js';
import { countsOf, failed, type Run, type Variation } from '../../../lib/experiments/log.js';
import { DEFAULT_MARGIN_MS } from '../../../lib/experiments/margin.js';
import { mayOverlap, type Runnable, runnableOf } from '../../../lib/experiments/runnables.js';
import { KilnError } from '../../../lib/kiln-error.js';
import type { ReproducedTest, ReproductionResult } from '../../../lib/results/diagnosis-result.js';
import { toResult } from '../../../lib/results/result.js';
import type { ListedTest } from '../../../lib/results/suite-result.js';
import { refOf } from '../../../lib/results/test-ref.js';
import type { Stress } from '../../../lib/stress/stress.js';
import type { LaneQueue } from '../../lanes/experiments/lane-queue.js';
import type { SoleLab } from '../../lanes/experiments/sole-lab.js';
import { checkOptions, invalid } from '../../options/check-options.js';
import { planExperiments, runExperiments } from '../../steps/experiment.js';
import { clearReportFiles, writeReportFiles } from '../../steps/report-files.js';
import { REPRODUCE_OPTIONS, type ReproduceOptions } from './options.js';

const DEFAULT_RUNS = 20;

/**
 * Runs one experiment of a diagnosis, or the delay of a race, until the test fails: to watch the failure, or to see that a fix holds.
 * @throws {KilnError} For a bad option, an unknown test, or a missing config or Playwright.
 */
export async function reproduce(options: ReproduceOptions): Promise<ReproductionResult> {
  checkOptions(options, REPRODUCE_OPTIONS);
  clearReportFiles(options);
  const { repeatEach = DEFAULT_RUNS } = options;
  if (options.delay && options.cpuRate) throw invalid('Give only one of `delay` and `cpuRate`.');
  if (options.late && (options.delay || options.cpuRate))
    throw invalid('`late` cannot be given with `delay` or `cpuRate`.');
  if (options.keepTimeouts && !options.delay && !options.cpuRate)
    throw invalid('`keepTimeouts` needs `delay` or `cpuRate`.');
  if (options.schedule && !options.late) throw invalid('`schedule` needs `late`.');
  if (options.seedAt && options.seed === undefined) throw invalid('`seedAt` needs a `seed`.');

  const work = async (lab: SoleLab, tests: ListedTest[], done: ReproducedTest[]): Promise<void> => {
    const { call } = lab.testbed;
    for (const test of tests.map(refOf)) {
      await lab.restage();
      const own = lab.queue && runnableOf(lab.queue.suite, test);
      if (!lab.queue || !own || call.isStopping || call.hasErrors) return;
      const { suite, executor } = lab.queue;
      const variation = variationOf(options, test.project, lab.queue);
      if (variation.beside && executor.size < 2) throw invalid('`beside` needs `workers` of 2 or more.');
      if (variation.beside?.some((runnable) => !mayOverlap(runnable, own)))
        throw invalid("A lock or the project's own workers keep these tests apart, so `beside` cannot be done.");
      const terms = { own, suite, workers: executor.size, marginMs: 0 };
      const log = await lab.conduct(reproductionOf(terms, variation, repeatEach), test, own);
      const [runs, gone] = [runsThatCount(log, variation), goneFrom(log, variation.stress)];
      if (gone.length > 0)
        call.addNotice(`The test no longer has ${gone.join(' or ')}, so everything of that kind is late instead.`);
      const drawn = runs.flatMap(({ pinsUsed }) => pinsUsed?.draws ?? []).map(({ place }) => place);
      const undrawn = runs.length > 0 && options.seedAt?.find((place) => !drawn.includes(place));
      if (undrawn) call.addNotice(`No number is drawn at ${undrawn} now, so these runs were left to chance.`);
      const flaw = runs.length > 0 && !runs.some(failed) && flawOf(runs, suite, options);
      if (flaw) call.addError({ message: `The experiment did not take place: ${flaw}.` });
      const failureGroups = FailurePile.of(runs.filter(failed).map(({ attempt }) => attempt));
      done.push({ ...test, ...countsOf(runs), failureGroups });
    }
  };
  const plan = await planExperiments(options);
  const result = await runExperiments(plan, work, (tests, callState): ReproductionResult => {
    const passed = tests.length > 0 && tests.every(({ runs }) => runs >= repeatEach);
    const hasFailed = tests.some(({ failures }) => failures > 0);
    return toResult('reproduce', tests, hasFailed ? 'failed' : passed ? 'passed' : 'inconclusive', callState);
  });
  return writeReportFiles(result, options, plan.workspace);
}

/** Why passes would prove nothing. */
function flawOf(runs: Run[], suite: Runnable[], { delay = [] }: ReproduceOptions): string | undefined {
  const moments = runs.flatMap(({ trace }) => trace?.moments ?? []);
  const requests = new Set(moments.flatMap(({ kind, name }) => (kind === 'request' ? [name] : [])));
  const unseen = delay.find((request) => !requests.has(request));
  if (unseen) return `the test made no request named "${unseen}". It made: ${[...requests].slice(0, 20).join(', ')}`;
  const [id] = runs.flatMap(({ failedBefore }) => failedBefore);
  const earlier = suite.flatMap(({ tests }) => tests).find((test) => test.id === id);
  return earlier && `"${earlier.title}" failed before the test, which then got a new worker`;
}

function variationOf(options: ReproduceOptions, project: string, { suite, testbed }: LaneQueue): Variation {
  const { after, beside, workerEnv = [], clock, seed, seedAt } = options;
  const find = (name: string): Runnable[] => {
    const runnables = runnablesNamed(name, project, suite, testbed.plan.invocation);
    if (runnables.length === 0)
      throw new KilnError('NO_MATCH', `There is no test at ${name}. \`kiln list\` shows where each is now.`);
    return runnables;
  };
  return {
    after: after?.flatMap(find),
    beside: beside?.flatMap(find),
    env: Object.fromEntries(workerEnv.map((pair) => pair.split(/=(.*)/s, 2))),
    stress: stressOf(options),
    clock,
    seed: seed === undefined ? undefined : { value: seed, at: seedAt },
  };
}

function stressOf({ cpuRate, delay, late, delayMs, schedule, keepTimeouts }: ReproduceOptions): Stress | undefined {
  const timed = keepTimeouts && { keepsTimeouts: true };
  if (cpuRate) return { condition: 'cpu', rate: cpuRate, ...timed };
  if (late) return { condition: 'race', delayMs: delayMs ?? DEFAULT_MARGIN_MS, late, schedule };
  return delay && { condition: 'network', delayMs: delayMs ?? SLOW_REQUEST_MS, requests: delay, ...timed };
}
