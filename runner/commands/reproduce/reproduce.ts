import { stepsNamed } from '../../../lib/diagnosis/command.js';
import { LONG_DELAY_MS } from '../../../lib/diagnosis/conditions.js';
import type { Setup, Step } from '../../../lib/diagnosis/lab.js';
import { mayOverlap, stepOf } from '../../../lib/diagnosis/steps.js';
import { Trials } from '../../../lib/diagnosis/trials.js';
import { KilnError } from '../../../lib/kiln-error.js';
import { DEFAULT_MARGIN_MS } from '../../../lib/races/margin.js';
import type { ReproducedTest, ReproductionResult } from '../../../lib/results/diagnosis-result.js';
import { toResult } from '../../../lib/results/result.js';
import type { ListedTest } from '../../../lib/results/suite-result.js';
import { refOf } from '../../../lib/results/test-ref.js';
import { addCounts, type Counts } from '../../../lib/statistics/counts.js';
import type { Stress } from '../../../lib/stress/stress.js';
import { kindOf } from '../../../lib/stress/suspect.js';
import type { Call } from '../../call/call.js';
import type { Experiments } from '../../lanes/experiments.js';
import { RealLab } from '../../lanes/real-lab.js';
import { checkOptions, invalid } from '../../options/check-options.js';
import { planExperiments, runExperiments } from '../../steps/experiment.js';
import { REPRODUCE_OPTIONS, type ReproduceOptions } from './options.js';

const DEFAULT_RUNS = 20;

/**
 * Runs one experiment of a diagnosis, or the delay of a race, until the test fails: to watch the failure, or to see that a fix holds.
 * @throws {KilnError} For a bad option, an unknown test, or a missing config or Playwright.
 */
export async function reproduce(options: ReproduceOptions): Promise<ReproductionResult> {
  checkOptions(options, REPRODUCE_OPTIONS);
  const { repeatEach = DEFAULT_RUNS } = options;
  if (options.delay && options.cpuRate) throw invalid('Give only one of `delay` and `cpuRate`.');
  if (options.late && (options.delay || options.cpuRate))
    throw invalid('`late` cannot be given with `delay` or `cpuRate`.');

  const work = async (experiments: Experiments, tests: ListedTest[], done: ReproducedTest[]): Promise<void> => {
    const { call } = experiments.testbed;
    for (const test of tests.map(refOf)) {
      await experiments.restage();
      const own = stepOf(experiments.suite, test);
      if (!own || call.isStopping || call.hasErrors) return;
      const setup = setupOf(options, test.project, experiments);
      const lab = new RealLab(experiments, test, own);
      if (setup.beside && lab.workers < 2) throw invalid('`beside` needs `workers` of 2 or more.');
      if (setup.beside?.some((step) => !mayOverlap(step, own)))
        throw invalid("A lock or the project's own workers keep these tests apart, so `beside` cannot be done.");
      const trials = new Trials(lab);
      lab.announce('until it fails');
      const counts = await untilFailure(trials, setup, repeatEach, call);
      const flaw = counts.runs > 0 && counts.failures === 0 && flawOf(trials, options);
      if (flaw) call.addError({ message: `The experiment did not take place: ${flaw}.` });
      done.push({ ...test, ...counts, failureGroups: trials.failureGroups });
    }
  };
  return runExperiments(await planExperiments(options), work, (tests, circumstances) => {
    const passed = tests.length > 0 && tests.every(({ runs }) => runs >= repeatEach);
    const failed = tests.some(({ failures }) => failures > 0);
    return toResult(tests, failed ? 'failed' : passed ? 'passed' : 'inconclusive', circumstances);
  });
}

async function untilFailure(trials: Trials, setup: Setup, runs: number, call: Call): Promise<Counts> {
  const first = await trials.measure(setup, 1);
  if (first.failures > 0 || first.isCutShort) return addCounts(first);
  const wider = widened(setup.stress, trials);
  if (!wider) return addCounts(first, await trials.measure(setup, runs - first.runs, { untilFailure: true }));
  call.addNotice(wider.notice);
  return addCounts(await trials.measure({ ...setup, stress: wider.stress }, runs, { untilFailure: true }));
}

/** An edit moves the lines by which suspects are named. Passes would then prove nothing, so their whole kind is late. */
function widened(stress: Stress | undefined, { suspects }: Trials): { stress: Stress; notice: string } | undefined {
  if (stress?.condition !== 'race') return undefined;
  const gone = stress.late.filter((entry) => entry !== kindOf(entry) && !suspects.has(entry));
  if (gone.length === 0) return undefined;
  return {
    stress: { ...stress, late: stress.late.map((entry) => (gone.includes(entry) && kindOf(entry)) || entry) },
    notice: `The test no longer has ${gone.join(' or ')}, so everything of that kind is late instead.`,
  };
}

/** Why passes would prove nothing. */
function flawOf({ requests, failedSteps }: Trials, { delay = [] }: ReproduceOptions): string | undefined {
  const unseen = delay.find((request) => !requests.has(request));
  if (unseen) return `the test made no request named "${unseen}". It made: ${[...requests].slice(0, 20).join(', ')}`;
  const [failed] = failedSteps;
  return failed && `"${failed.tests.at(-1)?.title}" failed before the test, which then got a new worker`;
}

function setupOf(options: ReproduceOptions, project: string, { suite, testbed }: Experiments): Setup {
  const { after, beside, workerEnv = [] } = options;
  const find = (name: string): Step[] => {
    const steps = stepsNamed(name, project, suite, testbed.plan.invocation);
    if (steps.length === 0)
      throw new KilnError('NO_MATCH', `There is no test at ${name}. \`kiln list\` shows where each is now.`);
    return steps;
  };
  return {
    after: after?.flatMap(find),
    beside: beside?.flatMap(find),
    env: Object.fromEntries(workerEnv.map((pair) => pair.split(/=(.*)/s, 2))),
    stress: stressOf(options),
  };
}

function stressOf({ cpuRate, delay, late, delayMs }: ReproduceOptions): Stress | undefined {
  if (cpuRate) return { condition: 'cpu', rate: cpuRate };
  if (late) return { condition: 'race', delayMs: delayMs ?? DEFAULT_MARGIN_MS, late };
  return delay && { condition: 'network', delayMs: delayMs ?? LONG_DELAY_MS, requests: delay };
}
