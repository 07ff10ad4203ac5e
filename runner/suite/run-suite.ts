import path from 'node:path';
import type { FixtureSample } from '../../lib/fixtures/sample.js';
import { contentsOfRun } from '../../lib/history/record.js';
import { planHash } from '../../lib/results/shard.js';
import { type SuiteResult, toSuiteResult } from '../../lib/results/suite-result.js';
import { refOf } from '../../lib/results/test-ref.js';
import { BLOB_FILE, type Ending } from '../../lib/shards/bundle.js';
import { ifNothingChanged } from '../changes/nothing-changed.js';
import { deliver } from '../deliver.js';
import { historyOf, Recorder } from '../history/recorder.js';
import { Journal } from '../journal.js';
import { checkOptions } from '../options/check-options.js';
import type { RunOptions } from '../options/options.js';
import { RUN_RULES } from '../options/rules.js';
import { OutageWatch } from '../outage-watch.js';
import type { Report, ReportOf } from '../playwright/messages.js';
import { DEFAULT_QUARANTINE_RETRIES } from '../playwright/select/twins.js';
import { playwrightArguments } from '../playwright/start/arguments.js';
import { type Launch, PlaywrightProcess } from '../playwright/start/playwright-process.js';
import { findWorkspace } from '../playwright/start/workspace.js';
import { readSelection } from '../selection.js';
import { type PackedRunBag, withRunBag } from '../with-run-bag.js';
import { TestLog } from './test-log.js';
import { keepsTwins } from './twins-wanted.js';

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
  const selection = await readSelection(options, workspace);
  const args = playwrightArguments(options, workspace, selection);
  // As for a twin, `retries` on the command line outranks the quarantine's own.
  const retries = options.retries === undefined ? DEFAULT_QUARANTINE_RETRIES : undefined;
  const quarantine = selection.quarantine && { ...selection.quarantine, retries };
  const launch = {
    role: 'run',
    workspace,
    args,
    ...selection,
    quarantine,
    twins: quarantine !== undefined && keepsTwins(options),
    print: options.print,
  } as const;

  return deliver('run', options, { workspace, selection }, async (bundleFolder) => {
    const idle = await ifNothingChanged(options, selection);
    if (idle) return { result: toSuiteResult([], false, idle), plan: planHash([]) };
    let planned: ReportOf<'plan'> | undefined;
    let lastRun: ReportOf<'lastRun'> | undefined;
    const onReport = (report: Report): void => {
      if (report.type === 'plan') planned = report;
      if (report.type === 'lastRun') lastRun = report;
      if (report.type === 'fixture') onSample?.(report.sample);
    };
    const result = await withRunBag(options, (bag) =>
      run(options, { ...withBlob(launch, bundleFolder), profile: onSample !== undefined, onReport }, bag),
    );
    return { result, plan: selection.sharding ? planned?.plan : planHash([]), ...endingOf(result, planned, lastRun) };
  });
}

function endingOf({ tests }: SuiteResult, planned?: ReportOf<'plan'>, lastRun?: ReportOf<'lastRun'>): Ending {
  const ran = new Set(tests.map(({ id }) => id));
  const failed = tests.filter(({ outcome }) => outcome === 'failed' || outcome === 'didNotRun');
  return {
    // With no last run to go by, `--last-failed` runs everything.
    ...(planned?.ids.length && planned.ids.every((id) => ran.has(id)) ? { partial: false } : {}),
    ...(lastRun?.failsOnFlaky && { failsOnFlaky: true }),
    lastRun: lastRun && {
      folder: lastRun.folder,
      ids: Object.fromEntries(failed.map(({ id }) => [id, lastRun.ids[id] ?? []])),
    },
  };
}

/** A bundle holds Playwright's blob report too, from which the merge makes the user's own reports. */
function withBlob(launch: Omit<Launch, 'onReport'>, bundleFolder: string | undefined): Omit<Launch, 'onReport'> {
  if (!bundleFolder) return launch;
  const env = { ...launch.workspace.env, PLAYWRIGHT_BLOB_OUTPUT_FILE: path.join(bundleFolder, BLOB_FILE) };
  return {
    ...launch,
    isBundled: true,
    args: [...launch.args, '--add-reporter=blob'],
    workspace: { ...launch.workspace, env },
  };
}

async function run(options: RunOptions, launch: Launch, bag: PackedRunBag): Promise<SuiteResult> {
  const { workspace } = launch;
  const journal = new Journal(options);
  if (journal.isStopping) return toSuiteResult([], false, journal.close());

  const recorder = new Recorder(workspace.configDir, workspace.env, historyOf(options));
  const log = new TestLog(journal);
  const outages = new OutageWatch(journal);
  const checks: Promise<unknown>[] = [];
  let workers = 0;
  const onReport = (report: Report): void => {
    log.add(report, 'all');
    launch.onReport(report);
    if (report.type === 'configured') {
      workers = report.workers;
      outages.configure(report);
    } else if (report.type === 'begin') {
      if (report.tests.length > 0) outages.arm();
      journal.emit({ type: 'begin', tests: report.tests.map(refOf), workers });
    } else if (report.type === 'attemptEnd') {
      checks.push(outages.check(report.attempt, { staged: false }));
    }
  };
  const playwright = new PlaywrightProcess({ ...launch, runBag: bag.packed, onReport }, journal);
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
