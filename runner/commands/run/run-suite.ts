import path from 'node:path';
import type { FixtureSample } from '../../../lib/fixtures/sample.js';
import { contentsOfRun } from '../../../lib/history/record.js';
import { isFailure } from '../../../lib/results/attempt.js';
import { planHash } from '../../../lib/results/shard.js';
import { type SuiteResult, toSuiteResult } from '../../../lib/results/suite-result.js';
import { refOf } from '../../../lib/results/test-ref.js';
import { BLOB_FILE, type Ending } from '../../../lib/shards/bundle.js';
import type { PackedRunBag } from '../../../lib/testing/bags/run-bag.js';
import { Call } from '../../call/call.js';
import { LoadWatch } from '../../call/load-watch.js';
import { OutageWatch } from '../../call/outage-watch.js';
import { Recorder } from '../../call/recorder.js';
import { checkOptions } from '../../options/check-options.js';
import type { FromRun } from '../../playwright/channels/run-channel.js';
import { DEFAULT_QUARANTINE_RETRIES } from '../../playwright/select/twins.js';
import { type Launch, PlaywrightProcess } from '../../playwright/start/playwright-process.js';
import { TestLog } from '../../playwright/start/test-log.js';
import { ifNothingChanged } from '../../steps/changes/nothing-changed.js';
import { type Done, deliver, openBundle } from '../../steps/deliver.js';
import { type ExecutionPlan, planExecution } from '../../steps/plan-execution.js';
import { planSuite } from '../../steps/plan-suite.js';
import { clearReportFiles } from '../../steps/report-files.js';
import { withRunBag } from '../../steps/with-run-bag.js';
import { RUN_OPTIONS, type RunOptions } from './options.js';
import { checkOutputFolder } from './output-folder.js';

/**
 * Runs a suite with the project's own Playwright, config and reporters. Failing tests never reject: see `ok`.
 * @throws {KilnError} For a bad option or quarantine list, or a missing config or Playwright.
 */
export async function runSuite(options: RunOptions = {}): Promise<SuiteResult> {
  checkOptions(options, RUN_OPTIONS);
  clearReportFiles(options);
  return executeRun(await planRun(options));
}

interface PlannedRun extends ExecutionPlan, Pick<Launch, 'print'> {
  /** With it, workers time their fixtures. */
  onSample?(sample: FixtureSample): void;
  coverage?: boolean;
}

export async function planRun(options: RunOptions): Promise<PlannedRun> {
  const plan = await planExecution(options, await planSuite(options));
  await checkOutputFolder(options.output, plan.workspace);
  const { quarantine } = plan.selection;
  // As for a twin, `retries` on the command line outranks the quarantine's own.
  const retries = options.retries === undefined ? DEFAULT_QUARANTINE_RETRIES : undefined;
  const selection = { ...plan.selection, quarantine: quarantine && { ...quarantine, retries } };
  return { ...plan, selection, print: options.print, coverage: options.coverage };
}

export async function executeRun(plan: PlannedRun): Promise<SuiteResult> {
  const bundle = await openBundle('run', plan);
  const idle = await ifNothingChanged(plan, (callState) => toSuiteResult([], false, callState));
  const done = idle ?? (await withRunBag(plan, (bag) => run(withBlob(plan, bundle?.folder), bag, bundle?.folder)));
  return deliver(done, plan, bundle);
}

/** A bundle holds Playwright's blob report too, from which the merge makes the user's own reports. */
function withBlob(plan: PlannedRun, bundleFolder: string | undefined): PlannedRun & Pick<Launch, 'isBundled'> {
  if (!bundleFolder) return plan;
  const env = { ...plan.workspace.env, PLAYWRIGHT_BLOB_OUTPUT_FILE: path.join(bundleFolder, BLOB_FILE) };
  const args = [...plan.args, '--add-reporter=blob'];
  return { ...plan, isBundled: true, args, workspace: { ...plan.workspace, env } };
}

async function run(plan: PlannedRun, bag: PackedRunBag, bundleFolder?: string): Promise<Done<SuiteResult>> {
  const { configDir, env } = plan.workspace;
  const call = new Call(plan.controls);
  const load = new LoadWatch(call, env);
  if (call.isStopping) return { result: toSuiteResult([], false, call.close()) };

  const recorder = new Recorder(configDir, env, plan.history);
  const log = new TestLog(call, 'all');
  const outages = new OutageWatch(call);
  const briefing = { runBag: bag.packed, profile: plan.onSample !== undefined, coverage: plan.coverage };
  const coverage = plan.coverage ? new (loadRecorder().CoverageRecorder)() : undefined;
  const playwright: PlaywrightProcess = new PlaywrightProcess({ ...plan, role: 'run', briefing }, call, log, {
    configured: (configured) => outages.configure(configured),
    begin: (tests) => {
      if (tests.length > 0) outages.arm();
      coverage?.begin(tests.length);
      call.emit({ type: 'begin', tests: tests.map(refOf), workers: playwright.said.configured?.workers ?? 0 });
    },
    attemptEnd: ({ attempt }) => outages.checkLater(attempt),
    fixture: plan.onSample,
    script: (script) => coverage?.recording.addScript(script),
    covered: (attempt) => coverage?.recording.addAttempt(attempt),
  });
  call.onStop(() => playwright.stop());
  const status = await playwright.ended;
  await outages.settled;
  if (log.records.some(({ attempts }) => attempts.some(isFailure))) load.report();

  if (status === 'timedout') call.stop('timedOut');
  const records = log.records.map((record) => ({
    ...record,
    attempts: record.attempts.filter((attempt) => !outages.explains(attempt)),
  }));
  if (!outages.found) await recorder.save(contentsOfRun(records), call.addNotice);
  await coverage?.save(call, configDir, bundleFolder);
  const result = toSuiteResult(records, status !== 'passed', call.close());
  const { shard, lastRun } = playwright.said;
  return {
    result,
    planHash: plan.selection.sharding ? shard?.planHash : planHash([]),
    ...endingOf(result, shard, lastRun),
  };
}

/** It brings a parser, which no other run should have to load. */
function loadRecorder(): typeof import('./coverage-recorder.js') {
  return require('./coverage-recorder.js');
}

function endingOf({ tests }: SuiteResult, shard?: FromRun['shard'], lastRun?: FromRun['lastRun']): Ending {
  const ran = new Set(tests.map(({ id }) => id));
  const failed = tests.filter(({ outcome }) => outcome === 'failed' || outcome === 'didNotRun');
  return {
    // With no last run to go by, `--last-failed` runs everything.
    ...(shard?.ids.length && shard.ids.every((id) => ran.has(id)) ? { partial: false } : {}),
    ...(lastRun?.failsOnFlaky && { failsOnFlaky: true }),
    lastRun: lastRun && {
      folder: lastRun.folder,
      ids: Object.fromEntries(failed.map(({ id }) => [id, lastRun.ids[id] ?? []])),
    },
  };
}
