import { PlaywrightProcess } from '../../playwright/start/playwright-process.js';
import { TestLog } from '../../playwright/start/test-log.js';
import type { Collector } from './collector.js';

/** The last resort, which needs only Playwright's public interface: one run with `--repeat-each`, judged as usual. */
export async function burnInPlaywright(collector: Collector): Promise<void> {
  const { testbed, plan } = collector;
  const { call } = testbed;
  call.addNotice(
    'This Playwright is not built the way Kiln expects, so it runs the repeats itself. That is slower, and as exact.',
  );
  collector.expect([]);
  if (call.isStopping) return;
  const log = new TestLog(call, 'dependencies');
  const admissions: Promise<unknown>[] = [];
  const playwright: PlaywrightProcess = new PlaywrightProcess(testbed.launch('repeat', plan.claim.runs), call, log, {
    begin: (tests) => {
      testbed.expect(tests);
      testbed.outages.arm();
      collector.expect(testbed.units);
      collector.begin(playwright.said.configured?.workers ?? 0);
    },
    attemptEnd: ({ testId, attempt }) => {
      const record = (): void => collector.ledger.recordFresh(testId, attempt);
      if (!log.isDependency(testId)) admissions.push(collector.admit({ testId, attempt }, record, { staged: false }));
    },
  });
  call.onStop(() => playwright.stop());
  await playwright.ended;
  await Promise.all(admissions);
  testbed.limits.finish();
  collector.finish();
  testbed.reportDependencies(log);
}
