import { setupCommand } from '../../lib/diagnosis/command.js';
import { SIGNIFICANCE } from '../../lib/diagnosis/inquiry.js';
import { investigate } from '../../lib/diagnosis/investigate.js';
import type { Setup } from '../../lib/diagnosis/lab.js';
import { stepOf } from '../../lib/diagnosis/steps.js';
import { type DiagnosedTest, type DiagnosisResult, toDiagnosisResult } from '../../lib/results/diagnosis-result.js';
import { refOf } from '../../lib/results/test-ref.js';
import { checkOptions } from '../options/check-options.js';
import type { DiagnoseOptions } from '../options/options.js';
import { DIAGNOSE_RULES, marginOf } from '../options/rules.js';
import { findConfigFile } from '../playwright/start/workspace.js';
import { explainRaces } from '../races/explain-races.js';
import { writeReportFiles } from '../report/report-files.js';
import { RealLab } from './real-lab.js';
import { type Study, withPremises } from './with-premises.js';

/**
 * Finds out by experiment why each selected test fails. It may run any other test of the same project.
 * @throws {KilnError} For a bad option, or a missing config or Playwright.
 */
export async function diagnose(options: DiagnoseOptions): Promise<DiagnosisResult> {
  checkOptions(options, DIAGNOSE_RULES);
  const { margin: _, ...shared } = options;
  const work = (study: Study, done: DiagnosedTest[]): Promise<void> => diagnoseEach(study, done, marginOf(options));
  const result = await withPremises(shared, work, (tests, circumstances) =>
    toDiagnosisResult(tests, SIGNIFICANCE, circumstances),
  );
  return writeReportFiles(result, options, findConfigFile(options));
}

async function diagnoseEach(
  { premises, tests, invocation, deadlineMs }: Study,
  done: DiagnosedTest[],
  marginMs: number,
): Promise<void> {
  const { journal, workspace } = premises.setting;
  for (const [index, listed] of tests.entries()) {
    // Each starts on a stage that no experiment has touched.
    await premises.restage();
    const test = refOf(listed);
    const own = stepOf(premises.suite, test);
    if (!own) {
      if (!journal.isStopping && !journal.hasErrors)
        journal.addError({
          message: `"${test.title}" is not in the suite when all of it is loaded. Is there a test.only?`,
        });
      return;
    }
    if (!journal.isStopping && !journal.hasErrors && premises.crew.size < 2)
      journal.addNotice('There is one worker, so no test was run beside another. To try that, raise `workers`.');
    const shareMs = (deadlineMs - journal.elapsedMs) / (tests.length - index);
    const lab = new RealLab(premises, test, own, { deadlineMs: journal.elapsedMs + shareMs, marginMs });
    const { diagnosed, setup, found = [] } = await investigate(test, own, premises.suite, lab);
    const commandFor = (under: Setup): string => setupCommand(test, under, premises.suite, invocation);
    const races = await explainRaces(found, workspace.configDir, (stress) => commandFor({ stress }));
    const [race] = races;
    done.push({
      ...diagnosed,
      ...(race && { summary: race.summary, advice: race.advice, races }),
      ...(setup && { reproduce: commandFor(setup) }),
    });
  }
}
