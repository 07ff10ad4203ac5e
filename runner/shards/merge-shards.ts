import path from 'node:path';
import { isFile } from '../../lib/files/paths.js';
import { contentsOfBurnIn, contentsOfRaces, contentsOfSuite, HISTORY_VERSION } from '../../lib/history/record.js';
import { addRecords } from '../../lib/history/store.js';
import { messageOf } from '../../lib/kiln-error.js';
import { isBurnIn } from '../../lib/results/burn-in-result.js';
import type { Judged } from '../../lib/results/judged.js';
import { isRaceSearch } from '../../lib/results/race-result.js';
import { BLOB_FILE, type Bundle, readBundles } from '../../lib/shards/bundle.js';
import { checkCoverage, mergeResults } from '../../lib/shards/merge.js';
import { digest } from '../../lib/text/digest.js';
import { Journal } from '../journal.js';
import { checkOptions } from '../options/check-options.js';
import type { MergeOptions } from '../options/options.js';
import { MERGE_RULES } from '../options/rules.js';
import { mergeBlobs } from '../playwright/reports/blob-report.js';
import { findConfigFile, findWorkspace } from '../playwright/start/workspace.js';
import { writeReportFiles } from '../report/report-files.js';

/**
 * Makes one result of the bundles in a folder. A shard that is missing, cut off or from another plan is an error.
 * @throws {KilnError} For a bad option, or a missing config or Playwright.
 */
export async function mergeShards(options: MergeOptions): Promise<Judged> {
  checkOptions(options, MERGE_RULES, ['dir']);
  const { cwd, configDir } = findConfigFile(options);
  const journal = new Journal({ onEvent: options.onEvent });
  const { folders, problems: unreadable } = await readBundles(path.resolve(cwd, options.dir));
  const { bundles, problems } = checkCoverage([...folders.keys()]);
  for (const message of [...unreadable, ...problems]) journal.addError({ message });
  for (const { shard, result } of bundles) {
    for (const error of result?.errors ?? [])
      journal.addError({ ...error, message: `Shard ${shard.current}/${shard.total}: ${error.message}` });
    for (const notice of result?.notices ?? []) journal.addNotice(notice);
  }

  const results = bundles.flatMap(({ result }) => result ?? []);
  const merge = (errors: { message: string }[], notices: string[]): Judged => {
    const circumstances = { errors, notices, durationMs: Math.max(0, ...results.map(({ durationMs }) => durationMs)) };
    const merged = mergeResults(results, circumstances);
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
  for (const { shard } of lacking)
    journal.addError({ message: `Shard ${shard.current}/${shard.total} has no ${BLOB_FILE}. Copy its whole bundle.` });
  if (wantsReports && lacking.length === 0 && blobs.length > 0) {
    const onOutput = (text: string): void => journal.emit({ type: 'output', stream: 'stdout', text });
    await mergeBlobs(blobs, findWorkspace(options), { reporter: options.reporter || undefined, onOutput }).catch(
      (error: unknown) => journal.addError({ message: messageOf(error) }),
    );
  }
  if (!journal.hasErrors && options.history !== false) {
    await record(merge([], []), bundles, configDir, options).catch((error: unknown) =>
      journal.addNotice(`This run is not in the history: ${messageOf(error)}`),
    );
  }
  const { errors, notices } = journal.close();
  return writeReportFiles(merge(errors, notices), options, cwd);
}

/** The id comes from the bundles', so merging them twice records one run. */
async function record(result: Judged, bundles: Bundle[], configDir: string, { history }: MergeOptions): Promise<void> {
  const contents = isBurnIn(result)
    ? contentsOfBurnIn(result.tests, process.env)
    : isRaceSearch(result)
      ? contentsOfRaces(result.tests, process.env)
      : contentsOfSuite(result.tests, process.env);
  const [first] = bundles;
  if (!first || contents.files.length === 0) return;
  const id = digest(bundles.map((bundle) => bundle.id).join());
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
