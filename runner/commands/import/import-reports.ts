import { availableParallelism } from 'node:os';
import path from 'node:path';
import { readArchive } from '../../../lib/files/archive.js';
import { isFile } from '../../../lib/files/paths.js';
import { isPartOf, rowsOf, withoutParts } from '../../../lib/history/overlap.js';
import { contentsOfRun, HISTORY_VERSION, type HistoryRecord } from '../../../lib/history/record.js';
import { addRecords, readRecords } from '../../../lib/history/store.js';
import { Duplicates } from '../../../lib/history/test-history.js';
import { KilnError, messageOf } from '../../../lib/kiln-error.js';
import { missingBrowser } from '../../../lib/results/outage.js';
import { type Result, toResult } from '../../../lib/results/result.js';
import { plural } from '../../../lib/results/words.js';
import { Call } from '../../call/call.js';
import { checkOptions } from '../../options/check-options.js';
import { isBlob, withBlobAsJson } from '../../playwright/reports/blob-report.js';
import { readJsonReport } from '../../playwright/reports/json-report.js';
import { NotAReport, parseReport, readReportFile, readReportsAt } from '../../playwright/reports/report-files.js';
import { findConfigFile, findWorkspace } from '../../playwright/start/workspace.js';
import { IMPORT_OPTIONS, type ImportOptions } from './options.js';

export interface ImportResult extends Result<never, 'import'> {
  /** `known`: the history has this run already. `empty`: no test ran in it. */
  reports: { file: string; state: 'imported' | 'known' | 'empty'; tests: number }[];
  dryRun: boolean;
}

/**
 * Adds Playwright's JSON and blob reports to the history, one run each. If any cannot be read, none is added.
 * @throws {KilnError} For a bad option or report, or a missing config.
 */
export async function importReports(options: ImportOptions): Promise<ImportResult> {
  checkOptions(options, IMPORT_OPTIONS);
  const { cwd, configDir } = findConfigFile(options);
  const call = new Call(options);
  const limit = (await import('p-limit')).default(availableParallelism());
  const readOne = async (file: string): Promise<{ file: string; record: HistoryRecord }> => ({
    file,
    record: await limit(toRecord, file, configDir, options),
  });
  const places = options.files.map((name) => path.resolve(cwd, name));
  const reading = places.map((place) => readReportsAt(place, readOne, { takesPages: false }).catch(refuse(place)));
  const read = (await Promise.all(reading).finally(limit.clearQueue)).flat();

  const seen = new Duplicates();
  const related: HistoryRecord[] = [];
  for await (const stored of readRecords(configDir, call.addNotice)) {
    seen.add(stored);
    if (read.some(({ record }) => isPartOf(record, stored) || isPartOf(stored, record))) related.push(stored);
  }
  const fresh: HistoryRecord[] = [];
  const reports = read.map(({ file, record }): ImportResult['reports'][number] => {
    const tests = rowsOf(record).length;
    const others = [...related, ...fresh];
    const rest = withoutParts(
      record,
      others.filter((other) => isPartOf(other, record)),
    );
    const isKnown = seen.has(record) || rest.files.length === 0 || others.some((other) => isPartOf(record, other));
    if (tests === 0 || isKnown) return { file, state: tests === 0 ? 'empty' : 'known', tests };
    seen.add(record);
    fresh.push(rest);
    return { file, state: 'imported', tests: rowsOf(rest).length };
  });
  if (fresh.some(({ hidesPasses }) => hidesPasses))
    call.addNotice(
      'A report has no test that passed, and may have been made with onlyFailures. It calls no test broken, and makes flake rates too high.',
    );
  const { dryRun = false, keepRuns } = options;
  const pruned = dryRun
    ? 0
    : await addRecords(configDir, fresh, keepRuns).catch((cause: unknown) => {
        throw new KilnError('FILE_ERROR', `Could not write the history: ${messageOf(cause)}`, { cause });
      });
  if (pruned > 0)
    call.addNotice(
      `The history is full, so its oldest ${plural(pruned, 'run')} made way. \`keepRuns\` sets how many it holds.`,
    );
  return { ...toResult('import', [], 'passed', call.close()), reports, dryRun };
}

async function toRecord(file: string, configDir: string, options: ImportOptions): Promise<HistoryRecord> {
  const run = await readReport(file, options)
    .then((json) => readJsonReport(json, (spec) => isFile(path.join(configDir, spec))))
    .then((found) => found ?? Promise.reject(new NotAReport("it is JSON, but not from Playwright's json reporter")))
    .catch(refuse(file));
  const records = run.records.map((record) => ({
    ...record,
    attempts: record.attempts.filter((attempt) => !missingBrowser(attempt)),
  }));
  const contents = contentsOfRun(records);
  // `onlyFailures` can be set in the environment, and then leaves no other sign. A blob has every test.
  const hasPasses = contents.files.some(({ tests }) => tests.some(([, , , result]) => result === 'passed'));
  const hidesPasses = !hasPasses && !file.endsWith('.zip');
  return {
    version: HISTORY_VERSION,
    id: contents.fingerprint ?? '',
    startedAt: run.startedAt,
    endedAt: run.endedAt,
    ...(hidesPasses && { hidesPasses }),
    ...run.revision,
    ...contents,
  };
}

async function readReport(file: string, options: ImportOptions): Promise<unknown> {
  if (!file.endsWith('.zip')) return readReportFile(file);
  if (!isBlob((await readArchive(file, () => false)).names))
    throw new NotAReport('it is a zip file, but no blob report');
  return withBlobAsJson(file, findWorkspace(options), parseReport);
}

function refuse(file: string): (cause: unknown) => never {
  return (cause) => {
    if (cause instanceof KilnError) throw cause;
    const fix = 'Give reports made with --reporter=json or --reporter=blob. Nothing was imported.';
    throw new KilnError('INVALID_REPORT', `Cannot import ${file}: ${messageOf(cause)}. ${fix}`, { cause });
  };
}
