// One file a record, written whole and never changed. That needs no lock, and histories combine by copying.

export interface Retention {
  /** How many runs the history holds. The oldest make way. Default: 500. */
  keepRuns?: number;
}

import { readdir, rm, stat } from 'node:fs/promises';
import path from 'node:path';
import writeFileAtomic from 'write-file-atomic';
import { makeKilnFolder } from '../files/kiln-folder.js';
import { isNewer } from '../files/read-json.js';
import { readText } from '../files/read-text.js';
import { hasCode, messageOf } from '../kiln-error.js';
import { HISTORY_VERSION, type HistoryRecord, isHistoryRecord } from './record.js';

const DEFAULT_KEEP_RUNS = 500;
/** A half-written file this old has no writer any more. */
const ABANDONED_MS = 60 * 60 * 1000;
const RECORD_NAME = /^\d{8}T\d{9}Z-\w+\.json$/;
const TEMPORARY_NAME = /^\d{8}T\d{9}Z-\w+\.json\.\d+$/;

/** Then removes the oldest records beyond `keepRuns`, and resolves to how many those were. */
export async function addRecords(
  configDir: string,
  records: HistoryRecord[],
  keepRuns = DEFAULT_KEEP_RUNS,
): Promise<number> {
  const folder = await makeKilnFolder(configDir, 'history');
  for (const record of records) {
    await writeFileAtomic(
      path.join(folder, `${record.startedAt.replace(/[-:.]/g, '')}-${record.id}.json`),
      JSON.stringify(record),
      // Only a power cut could then tear a record, and a torn one is skipped.
      { fsync: false },
    );
  }
  const files = await filesIn(folder);
  const byAge = files
    .filter((file) => RECORD_NAME.test(path.basename(file)))
    .sort((a, b) => (path.basename(a) < path.basename(b) ? -1 : 1));
  const kept = new Set([...new Set(byAge.map((file) => path.basename(file)))].slice(-keepRuns));
  const surplus = byAge.filter((file) => !kept.has(path.basename(file)));
  for (const file of surplus) await rm(file, { force: true });
  for (const file of files.filter((each) => TEMPORARY_NAME.test(path.basename(each)))) {
    const stats = await stat(file).catch(() => undefined);
    if (stats && Date.now() - stats.mtimeMs > ABANDONED_MS) await rm(file, { force: true });
  }
  return surplus.length;
}

/** One at a time and in no order, duplicates included. Sub-folders count, since that is how CI artifacts unpack. */
export async function* readRecords(configDir: string, warn: (message: string) => void): AsyncGenerator<HistoryRecord> {
  for (const file of (await filesIn(path.join(configDir, '.kiln', 'history'))).filter((name) =>
    name.endsWith('.json'),
  )) {
    const record = await readRecord(file).catch((error: unknown) =>
      warn(`Skipped the history record ${file}: ${messageOf(error)}`),
    );
    if (record) yield record;
  }
}

async function readRecord(file: string): Promise<HistoryRecord | undefined> {
  const text = await readText(file);
  // Another process has just pruned it.
  if (text === undefined) return undefined;
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch {
    throw new Error('it is cut off or damaged. Delete it.');
  }
  if (isHistoryRecord(value)) return value;
  throw new Error(
    isNewer(value, HISTORY_VERSION)
      ? 'it is from a newer Kiln. Upgrade playwright-kiln.'
      : "it is not one of Kiln's. Delete it.",
  );
}

async function filesIn(folder: string): Promise<string[]> {
  try {
    return (await readdir(folder, { recursive: true })).map((name) => path.join(folder, name));
  } catch (error) {
    if (hasCode(error, 'ENOENT')) return [];
    throw error;
  }
}
