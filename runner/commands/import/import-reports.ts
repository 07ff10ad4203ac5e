import { availableParallelism } from 'node:os';
import path from 'node:path';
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
import { withBlobAsJson } from '../../playwright/reports/blob-report.js';
import { readJsonReport } from '../../playwright/reports/json-report.js';
import { parseReport, readReportFile, reportsAt } from '../../playwright/reports/report-files.js';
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
  const files = (await Promise.all(options.files.map((name) => filesAt(path.resolve(cwd, name))))).flat();
  const limit = (await import('p-limit')).default(availableParallelism());
  const read = await Promise.all(
    files.map((file) => limit(async () => ({ file, record: await toRecord(file, configDir, options) }))),
  ).finally(limit.clearQueue);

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

function filesAt(place: string): Promise<string[]> {
  return reportsAt(place).catch((cause: unknown) => {
    throw refusal(place, messageOf(cause));
  });
}

async function toRecord(file: string, configDir: string, options: ImportOptions): Promise<HistoryRecord> {
  const run = await readReport(file, options).then(
    (json) => readJsonReport(json, (spec) => isFile(path.join(configDir, spec))),
    (cause: unknown) => {
      throw cause instanceof KilnError ? cause : refusal(file, messageOf(cause));
    },
  );
  if (!run) throw refusal(file, "it is JSON, but not from Playwright's json reporter");
  const records = run.records.map((record) => ({
    ...record,
    attempts: record.attempts.filter((attempt) => !missingBrowser(attempt)),
  }));
  const contents = contentsOfRun(records, process.env);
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
  return file.endsWith('.zip') ? withBlobAsJson(file, findWorkspace(options), parseReport) : readReportFile(file);
}

function refusal(file: string, problem: string): KilnError {
  return new KilnError(
    'INVALID_REPORT',
    `Cannot import ${file}: ${problem}. Give reports made with --reporter=json or --reporter=blob. Nothing was imported.`,
  );
}
