import path from 'node:path';
import type { FixtureSample } from '../../lib/fixtures/sample.js';
import { contentsOfRun } from '../../lib/history/record.js';
import { type SuiteResult, toSuiteResult } from '../../lib/results/suite-result.js';
import { refOf } from '../../lib/results/test-ref.js';
import { Recorder } from '../history/recorder.js';
import { Journal } from '../journal.js';
import { checkOptions } from '../options/check-options.js';
import type { RunOptions } from '../options/options.js';
import { RUN_RULES } from '../options/rules.js';
import { OutageWatch } from '../outage-watch.js';
import { playwrightArguments } from '../playwright/arguments.js';
import type { Report } from '../playwright/messages.js';
import { type Launch, PlaywrightProcess } from '../playwright/playwright-process.js';
import { quarantineSettings } from '../playwright/quarantine-settings.js';
import { DEFAULT_QUARANTINE_RETRIES } from '../playwright/twins.js';
import { findWorkspace } from '../playwright/workspace.js';
import { type PackedRunBag, withRunBag } from '../with-run-bag.js';
import { TestLog } from './test-log.js';

/**
 * Runs a suite with the project's own Playwright, config and reporters. Failing tests never reject: see `ok`.
 * @throws {KilnError} For a bad option or quarantine list, or a missing config or Playwright.
 */
export async function runSuite(options: RunOptions = {}): Promise<SuiteResult> {
  checkOptions(options, RUN_RULES);
  return runSuiteWith(options);
}

/** With `onSample`, workers time their fixtures. */
export async function runSuiteWith(
  options: RunOptions,
  onSample?: (sample: FixtureSample) => void,
): Promise<SuiteResult> {
  const workspace = findWorkspace(options);
  const args = playwrightArguments(options, workspace);
  const settings = await quarantineSettings(options, workspace);
  // As for a twin, `retries` on the command line outranks the quarantine's own.
  const quarantine = settings && {
    ...settings,
    ...(options.retries === undefined && { retries: DEFAULT_QUARANTINE_RETRIES }),
  };
  const launch = {
    role: 'run',
    workspace,
    args,
    quarantine,
    twins: quarantine !== undefined,
    print: options.print,
  } as const;
  return withRunBag(options, (bag) => run(options, launch, bag, onSample));
}

async function run(
  options: RunOptions,
  launch: Omit<Launch, 'onReport'>,
  bag: PackedRunBag,
  onSample?: (sample: FixtureSample) => void,
): Promise<SuiteResult> {
  const { workspace } = launch;
  const journal = new Journal(options);
  if (journal.isStopping) return toSuiteResult([], false, journal.close());

  const recorder = new Recorder(path.dirname(workspace.configFile), workspace.env, options.history);
  const log = new TestLog(journal);
  const outages = new OutageWatch(journal);
  const checks: Promise<unknown>[] = [];
  let workers = 0;
  const onReport = (report: Report): void => {
    log.add(report, 'all');
    if (report.type === 'configured') {
      workers = report.workers;
      outages.configure(report);
    } else if (report.type === 'begin') {
      if (report.tests.length > 0) outages.arm();
      journal.emit({ type: 'begin', tests: report.tests.map(refOf), workers });
    } else if (report.type === 'fixture') {
      onSample?.(report.sample);
    } else if (report.type === 'attemptEnd') {
      checks.push(outages.check(report.attempt, { staged: false }));
    }
  };
  const playwright = new PlaywrightProcess(
    { ...launch, runBag: bag.packed, profile: onSample !== undefined, onReport },
    journal,
  );
  journal.onStop(() => playwright.stop());
  const status = await playwright.ended;
  await Promise.all(checks);

  if (status === 'timedout') journal.stop('timedOut');
  if (status === 'interrupted' && !journal.isStopping) journal.stop('interrupted');
  const records = log.records.map((record) => ({
    ...record,
    attempts: record.attempts.filter((attempt) => !outages.explains(attempt)),
  }));
  const problem = outages.found
    ? undefined
    : await recorder.save(contentsOfRun(records, { ...workspace.env, ...bag.secrets }));
  if (problem) journal.addNotice(problem);
  return toSuiteResult(records, status !== 'passed', journal.close());
}
