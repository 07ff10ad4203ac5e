import type { HistoryRecord, RecordRow } from '../../lib/history/record.js';

const ROWS = {
  '.': ['passed', 1, 0, 100],
  R: ['flaky', 2, 1, 400, 300, 'a.spec.ts:1 Error: late'],
  F: ['failed', 1, 1, 100, 0, 'a.spec.ts:1 Error: wrong'],
};

export const dayAt = (index: number) => new Date(Date.UTC(2026, 0, 1 + index)).toISOString();

/** A record a day from strips such as `{ title: '..R.F' }`. Each is of a clean commit of its own, and ids are titles. */
export function recordsOf(strips: Record<string, string>, fields: Partial<HistoryRecord> = {}): HistoryRecord[] {
  const length = Math.max(...Object.values(strips).map((strip) => strip.length));
  return Array.from({ length }, (_, index) => {
    const tests = Object.entries(strips).flatMap(([title, strip]) =>
      ROWS[strip[index]] ? [[title, 1, [title], ...ROWS[strip[index]]] as RecordRow] : [],
    );
    const files = [{ project: '', file: 'a.spec.ts', tests }];
    return {
      version: 1,
      id: `run${index}`,
      kind: 'run',
      startedAt: dayAt(index),
      commit: `c${index}`,
      dirty: false,
      files,
      ...fields,
    };
  });
}

export function burnInOf(title: string, day: number, runs: number, failures: number): HistoryRecord {
  const result = failures === 0 ? 'passed' : failures === runs ? 'failed' : 'flaky';
  const files = [
    { project: '', file: 'a.spec.ts', tests: [[title, 1, [title], result, runs, failures, 100] as RecordRow] },
  ];
  return { version: 1, id: `burn${title}${day}`, kind: 'burn-in', startedAt: dayAt(day), files };
}
