import path from 'node:path';
import { isFile } from '../../../lib/files/paths.js';
import { contentsOfBurnIn, contentsOfRaces, contentsOfSuite, HISTORY_VERSION } from '../../../lib/history/record.js';
import { addRecords } from '../../../lib/history/store.js';
import { messageOf } from '../../../lib/kiln-error.js';
import type { Judged } from '../../../lib/results/judged.js';
import type { SuiteTest } from '../../../lib/results/suite-result.js';
import { BLOB_FILE, type Bundle, readBundles } from '../../../lib/shards/bundle.js';
import { checkCoverage, groupsOf, namer } from '../../../lib/shards/coverage.js';
import { mergeResults } from '../../../lib/shards/merge.js';
import { sideBySide } from '../../../lib/shards/merge-runs.js';
import { digest } from '../../../lib/text/digest.js';
import { Call } from '../../call/call.js';
import { checkOptions } from '../../options/check-options.js';
import { mergeBlobs } from '../../playwright/reports/blob-report.js';
import { findConfigFile, findWorkspace } from '../../playwright/start/workspace.js';
import { clearReportFiles, writeReportFiles } from '../../steps/report-files.js';
import { mergeCoverage } from './merge-coverage.js';
import { MERGE_OPTIONS, type MergeOptions } from './options.js';
import { writeLastRun } from './write-last-run.js';

/**
 * Makes one result of the bundles in a folder. One that cannot be accounted for is an error, and so is a missing shard.
 * @throws {KilnError} For a bad option, or a missing config or Playwright.
 */
export async function mergeShards(options: MergeOptions): Promise<Judged> {
  checkOptions(options, MERGE_OPTIONS);
  clearReportFiles(options);
  const { cwd, configDir } = findConfigFile(options);
  const call = new Call(options);
  const { folders, problems: unreadable } = await readBundles(path.resolve(cwd, options.dir));
  const coverage = checkCoverage([...folders.keys()]);
  const { problems } = coverage;
  const bundles = coverage.bundles.filter((bundle) => !coverage.replaced.has(bundle));
  const nameOf = namer([...folders.keys()]);
  for (const message of [...unreadable, ...problems]) call.addError({ message });
  for (const notice of coverage.notices) call.addNotice(notice);
  for (const bundle of bundles) {
    for (const error of bundle.result?.errors ?? [])
      call.addError({ ...error, message: `${nameOf(bundle)}: ${error.message}` });
    for (const notice of bundle.result?.notices ?? []) call.addNotice(notice);
  }

  const results = bundles.flatMap(({ result }) => result ?? []);
  const merge = (errors: { message: string }[], notices: string[]): Judged => {
    const doubts = [...new Set(results.flatMap((result) => result.doubts ?? []))];
    const callState = {
      errors,
      notices,
      doubts,
      changedFiles: results.find(({ changedFiles }) => changedFiles)?.changedFiles,
      durationMs: Math.max(0, ...results.map(({ durationMs }) => durationMs)),
    };
    const merged = mergeResults(coverage, callState);
    const changedSince = results[0]?.changedSince;
    return { ...merged, ...(changedSince && { changedSince }) };
  };
  // A report or a record of part of a run would pass for the whole.
  const isWhole = unreadable.length + problems.length === 0;
  const blobOf = (bundle: Bundle): string => path.join(folders.get(bundle) ?? '', BLOB_FILE);
  const wantsReports = isWhole && options.reporter !== false;
  const blobs = bundles.map(blobOf).filter(isFile);
  const lacking = bundles.filter(
    (bundle) => wantsReports && bundle.kind === 'run' && bundle.result?.tests.length && !isFile(blobOf(bundle)),
  );
  for (const bundle of lacking)
    call.addError({ message: `${nameOf(bundle)} has no ${BLOB_FILE}. Copy its whole bundle.` });
  if (wantsReports && lacking.length === 0 && blobs.length > 0) {
    const onOutput = (text: string): void => call.emit({ type: 'output', stream: 'stdout', text });
    await mergeBlobs(blobs, findWorkspace(options), { reporter: options.reporter || undefined, onOutput }).catch(
      (error: unknown) => call.addError({ message: messageOf(error) }),
    );
  }
  const whole = call.hasErrors ? undefined : merge([], []);
  if (whole && whole.kind === 'run')
    await writeLastRun(whole, coverage.bundles, configDir).catch((error: unknown) =>
      call.addNotice(`--last-failed will not know of this run: ${messageOf(error)}`),
    );
  if (whole && options.history !== false) {
    await record(whole, coverage.bundles, configDir, options).catch((error: unknown) =>
      call.addNotice(`This run is not in the history: ${messageOf(error)}`),
    );
  }
  await mergeCoverage(folders, configDir, call);
  const { errors, notices } = call.close();
  return writeReportFiles(merge(errors, notices), options, { cwd, configDir });
}

/** The id and the time are the first bundle's, so a merge after a rerun takes the place of the one before it. */
async function record(result: Judged, bundles: Bundle[], configDir: string, { history }: MergeOptions): Promise<void> {
  const contents =
    result.kind === 'burn-in'
      ? contentsOfBurnIn(result.tests)
      : result.kind === 'races'
        ? contentsOfRaces(result.tests, result.marginMs)
        : contentsOfSuite(groupsOf(result.tests, ({ id }) => id).map(([first, ...rest]) => asOne(first, rest)));
  const [first] = bundles;
  if (!first || contents.files.length === 0) return;
  const id = digest(first.id);
  const dirty = bundles.every((bundle) => bundle.dirty === false)
    ? false
    : bundles.find((bundle) => bundle.dirty)?.dirty;
  const { startedAt, commit, branch } = first;
  await addRecords(
    configDir,
    [{ version: HISTORY_VERSION, id, startedAt, commit, branch, dirty, ...contents }],
    typeof history === 'object' ? history.keepRuns : undefined,
  );
}

/** A history knows a test by its id alone. One that fails on one platform and passes on another is no flake. */
function asOne(first: SuiteTest, rest: SuiteTest[]): SuiteTest {
  const { outcome } = sideBySide(first, rest);
  return [first, ...rest].find((test) => test.outcome === outcome) ?? first;
}
