import { setupCommand } from '../../../lib/diagnosis/command.js';
import { SIGNIFICANCE } from '../../../lib/diagnosis/inquiry.js';
import { investigate } from '../../../lib/diagnosis/investigate.js';
import type { Setup } from '../../../lib/diagnosis/lab.js';
import { stepOf } from '../../../lib/diagnosis/steps.js';
import { marginOf } from '../../../lib/races/margin.js';
import { type DiagnosedTest, type DiagnosisResult, toDiagnosisResult } from '../../../lib/results/diagnosis-result.js';
import type { ListedTest } from '../../../lib/results/suite-result.js';
import { refOf } from '../../../lib/results/test-ref.js';
import type { Experiments } from '../../lanes/experiments.js';
import { explainRaces } from '../../lanes/races/explain-races.js';
import { RealLab } from '../../lanes/real-lab.js';
import { checkOptions } from '../../options/check-options.js';
import { planExperiments, runExperiments } from '../../steps/experiment.js';
import { writeReportFiles } from '../../steps/report-files.js';
import { DIAGNOSE_OPTIONS, type DiagnoseOptions } from './options.js';

/**
 * Finds out by experiment why each selected test fails. It may run any other test of the same project.
 * @throws {KilnError} For a bad option, or a missing config or Playwright.
 */
export async function diagnose(options: DiagnoseOptions): Promise<DiagnosisResult> {
  checkOptions(options, DIAGNOSE_OPTIONS);
  const plan = await planExperiments(options);
  const result = await runExperiments<DiagnosedTest, DiagnosisResult>(
    plan,
    (experiments, tests, done) => diagnoseEach(experiments, tests, done, marginOf(options.margin)),
    (tests, circumstances) => toDiagnosisResult(tests, SIGNIFICANCE, circumstances),
  );
  return writeReportFiles(result, { html: options.html }, plan.workspace);
}

async function diagnoseEach(
  experiments: Experiments,
  tests: ListedTest[],
  done: DiagnosedTest[],
  marginMs: number,
): Promise<void> {
  const { call, limits, plan } = experiments.testbed;
  const { workspace, invocation } = plan;
  for (const [index, listed] of tests.entries()) {
    // Each starts on a stage that no experiment has touched.
    await experiments.restage();
    const test = refOf(listed);
    const own = stepOf(experiments.suite, test);
    if (!own) {
      if (!call.isStopping && !call.hasErrors)
        call.addError({
          message: `"${test.title}" is not in the suite when all of it is loaded. Is there a test.only?`,
        });
      return;
    }
    if (!call.isStopping && !call.hasErrors && experiments.executor.size < 2)
      call.addNotice('There is one worker, so Kiln cannot run the test beside another. To try that, raise `workers`.');
    const shareMs = (limits.remainingMs ?? Infinity) / (tests.length - index);
    const lab = new RealLab(experiments, test, own, { deadlineMs: call.elapsedMs + shareMs, marginMs });
    const { diagnosed, setup, found = [] } = await investigate(test, own, experiments.suite, lab);
    const commandFor = (under: Setup): string => setupCommand(test, under, experiments.suite, invocation);
    const races = await explainRaces(found, workspace.configDir, (stress) => commandFor({ stress }));
    const [race] = races;
    done.push({
      ...diagnosed,
      ...(race && { summary: race.summary, advice: race.advice, races }),
      ...(setup && { reproduce: commandFor(setup) }),
    });
  }
}
