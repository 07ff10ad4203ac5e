import { diagnosisOf } from '../../../lib/diagnosis/investigate.js';
import type { ReportedFailure } from '../../../lib/diagnosis/reported-failures.js';
import { diagnosisVerdictOf } from '../../../lib/diagnosis/verdict.js';
import { variationCommand } from '../../../lib/experiments/command.js';
import type { Variation } from '../../../lib/experiments/log.js';
import { marginOf } from '../../../lib/experiments/margin.js';
import { runnableOf } from '../../../lib/experiments/runnables.js';
import { DIAGNOSIS_SIGNIFICANCE } from '../../../lib/experiments/standards.js';
import { describeDiagnosis, describeOtherCauses } from '../../../lib/output/words/diagnosed-test.js';
import { type DiagnosedTest, type DiagnosisResult, toDiagnosisResult } from '../../../lib/results/diagnosis-result.js';
import type { ListedTest } from '../../../lib/results/suite-result.js';
import { refOf } from '../../../lib/results/test-ref.js';
import { plural } from '../../../lib/results/words.js';
import type { SoleLab } from '../../lanes/experiments/sole-lab.js';
import { explainerFor } from '../../lanes/repairs/explain-races.js';
import { checkOptions } from '../../options/check-options.js';
import { planExperiments, runExperiments } from '../../steps/experiment.js';
import { clearReportFiles, writeReportFiles } from '../../steps/report-files.js';
import { DIAGNOSE_OPTIONS, type DiagnoseOptions } from './options.js';
import { readReports } from './read-reports.js';

/**
 * Finds out by experiment why each selected test fails. It may run any other test of the same project.
 * @throws {KilnError} For a bad option, or a missing config or Playwright.
 */
export async function diagnose(options: DiagnoseOptions): Promise<DiagnosisResult> {
  checkOptions(options, DIAGNOSE_OPTIONS);
  clearReportFiles(options);
  const { from, ...rest } = options;
  const report = from === undefined ? undefined : await readReports(from, rest);
  const plan = await planExperiments(rest, report && [...report.failures.keys()]);
  const result = await runExperiments<DiagnosedTest, DiagnosisResult>(
    plan,
    (lab, tests, done) => {
      for (const notice of report ? [...report.notices, ...leftOut(report.failures, tests, options)] : [])
        lab.testbed.call.addNotice(notice);
      return diagnoseEach(lab, tests, done, { marginMs: marginOf(options.margin), failures: report?.failures });
    },
    (tests, callState) => toDiagnosisResult(tests, DIAGNOSIS_SIGNIFICANCE, callState),
  );
  return writeReportFiles(result, options, plan.workspace);
}

function leftOut(failures: Map<string, ReportedFailure>, tests: ListedTest[], options: DiagnoseOptions): string[] {
  const missing = [...failures.values()].filter(({ test }) => !tests.some(({ id }) => id === test.id));
  const [first] = missing.map(({ test }) => [test.file, ...test.titlePath].join(' › '));
  if (!first) return [];
  const those = `${plural(missing.length, 'test')} that failed there`;
  const hasFilter = [options.files, options.grep, options.grepInvert, options.project].flat().some(Boolean);
  return [
    `${hasFilter ? `The filter does not select ${those}` : `${those} cannot be selected here`}, such as ${first}.`,
  ];
}

async function diagnoseEach(
  lab: SoleLab,
  tests: ListedTest[],
  done: DiagnosedTest[],
  { marginMs, failures }: { marginMs: number; failures?: Map<string, ReportedFailure> },
): Promise<void> {
  const { call, limits, plan } = lab.testbed;
  for (const [index, listed] of tests.entries()) {
    // Each starts on a stage that no experiment has touched.
    await lab.restage();
    const test = refOf(listed);
    const own = lab.queue && runnableOf(lab.queue.suite, test);
    if (!lab.queue || !own) {
      if (!call.isStopping && !call.hasErrors)
        call.addError({
          message: `"${test.title}" is not in the suite when all of it is loaded. Is there a test.only?`,
        });
      return;
    }
    const { suite, executor } = lab.queue;
    if (!call.isStopping && !call.hasErrors && executor.size < 2)
      call.addNotice('There is one worker, so Kiln cannot run the test beside another. To try that, raise `workers`.');
    const shareMs = (limits.remainingMs ?? Infinity) / (tests.length - index);
    const reported = failures?.get(test.id);
    const inquiry = diagnosisOf({ own, suite, workers: executor.size, marginMs, reported });
    const verdict = diagnosisVerdictOf(await lab.conduct(inquiry, test, own, call.elapsedMs + shareMs), reported);
    const commandFor = (variation: Variation): string => variationCommand(test, variation, suite, plan.invocation);
    const races = await explainerFor(lab.queue)(test, verdict.races, (stress) => commandFor({ stress }));
    done.push({
      ...describeDiagnosis(test, verdict, races),
      ...(verdict.variation && { reproduce: commandFor(verdict.variation) }),
      ...(reported && { reported: reported.error, otherCauses: describeOtherCauses(verdict, commandFor) }),
    });
  }
}
