// Playwright merges the reports of shards into one, and a history may be given both.
import type { HistoryRecord, RecordRow } from './record.js';

/** Whether `part` is a shard of `whole`: it began during it, and has its very results, to the millisecond. */
export function isPartOf(part: HistoryRecord, whole: HistoryRecord): boolean {
  if (part.kind !== whole.kind || !whole.endedAt) return false;
  if (part.startedAt < whole.startedAt || part.startedAt > whole.endedAt) return false;
  const keys = new Set(rowsOf(whole).map(keyOf));
  return rowsOf(part).every((row) => keys.has(keyOf(row)));
}

/** What is left of `whole` when some of its parts are known. */
export function withoutParts(whole: HistoryRecord, parts: HistoryRecord[]): HistoryRecord {
  const known = new Set(parts.flatMap(rowsOf).map(keyOf));
  const files = whole.files.map((file) => ({ ...file, tests: file.tests.filter((row) => !known.has(keyOf(row))) }));
  return { ...whole, files: files.filter(({ tests }) => tests.length > 0) };
}

export function rowsOf({ files }: HistoryRecord): RecordRow[] {
  return files.flatMap(({ tests }) => tests);
}

function keyOf([id, , , result, attempts, , durationMs]: RecordRow): string {
  return `${id} ${result} ${attempts} ${durationMs}`;
}
