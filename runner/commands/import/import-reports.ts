import { readdir, readFile, stat } from 'node:fs/promises';
import { availableParallelism } from 'node:os';
import path from 'node:path';
import { isFile } from '../../../lib/files/paths.js';
import { decodeText } from '../../../lib/files/read-text.js';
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
import { blobToJson } from '../../playwright/reports/blob-report.js';
import { readJsonReport } from '../../playwright/reports/json-report.js';
import { findConfigFile, findWorkspace } from '../../playwright/start/workspace.js';
import { IMPORT_OPTIONS, type ImportOptions } from './options.js';

/** A little under the longest string that Node can hold. */
const MAX_REPORT_BYTES = 500_000_000;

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
  const files = (await Promise.all(options.files.map((name) => reportsAt(path.resolve(cwd, name))))).flat();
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

async function reportsAt(place: string): Promise<string[]> {
  const stats = await stat(place).catch(() => undefined);
  if (!stats) throw refusal(place, 'there is no such file');
  if (!stats.isDirectory()) return [place];
  const names = (await readdir(place)).filter((name) => /\.(json|zip)$/.test(name) && !name.startsWith('.'));
  if (names.length === 0) throw refusal(place, 'it holds no .json or .zip file');
  return names.sort().map((name) => path.join(place, name));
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
  const isBlob = file.endsWith('.zip');
  if (!isBlob && (await stat(file)).size > MAX_REPORT_BYTES) throw new Error('it is over 500 MB');
  const text = isBlob ? await blobToJson(file, findWorkspace(options)) : decodeText(await readFile(file));
  try {
    // `npm test > report.json` puts npm's banner, and whatever the config prints, before the report.
    return JSON.parse(text.slice(Math.max(0, text.search(/^\{\s*"config"/m))));
  } catch {
    throw new Error('it is not JSON, or is cut off');
  }
}

function refusal(file: string, problem: string): KilnError {
  return new KilnError(
    'INVALID_REPORT',
    `Cannot import ${file}: ${problem}. Give reports made with --reporter=json or --reporter=blob. Nothing was imported.`,
  );
}
