import type { Report } from '../playwright/messages.js';
import { PlaywrightProcess } from '../playwright/start/playwright-process.js';
import { TestLog } from '../suite/test-log.js';
import { loneUnits, reportDependencies, type Setting } from './stage.js';

/** The last resort, which needs only Playwright's public interface: one run with `--repeat-each`, judged as usual. */
export async function burnInPlaywright(setting: Setting): Promise<void> {
  const { journal, referee, workspace } = setting;
  const log = new TestLog(journal);
  const admissions: Promise<unknown>[] = [];
  let workers = 0;
  const onReport = (report: Report): void => {
    log.add(report, 'dependencies');
    if (report.type === 'configured') workers = report.workers;
    if (report.type === 'begin') {
      referee.expect(loneUnits(report.tests));
      referee.begin(workers);
    }
    if (report.type === 'attemptEnd' && !log.isDependency(report.testId)) {
      admissions.push(
        referee.admit(report.attempt, () => referee.ledger.recordFresh(report.testId, report.attempt), {
          staged: false,
        }),
      );
    }
  };
  const args = [...setting.args, `--repeat-each=${referee.ledger.claim.runs}`];
  const playwright = new PlaywrightProcess(
    { role: 'plain', workspace, twins: false, ...setting.selection, runBag: setting.runBag, args, onReport },
    journal,
  );
  journal.onStop(() => playwright.stop());
  const status = await playwright.ended;
  await Promise.all(admissions);
  referee.finish();
  if (status === 'interrupted' && !journal.isStopping) journal.stop('interrupted');
  reportDependencies(log.records, setting);
}
