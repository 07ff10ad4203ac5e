// Plain records for the specs of pure code.
import type { Unit } from '../../lib/burn-in/plan.js';
import type { Attempt } from '../../lib/results/attempt.js';
import type { ListedTest } from '../../lib/results/suite-result.js';

export function attemptOf(fields: Partial<Attempt> = {}): Attempt {
  return {
    status: 'passed',
    expectedStatus: 'passed',
    retry: 0,
    repeatEachIndex: 0,
    workerIndex: 0,
    parallelIndex: 0,
    startTime: '2026-01-01T00:00:00.000Z',
    durationMs: 100,
    errors: fields.status === 'failed' ? [{ message: 'Error: boom' }] : [],
    attachments: [],
    stdout: '',
    stderr: '',
    ...fields,
  };
}

export function testOf(title: string, fields: Partial<ListedTest> = {}): ListedTest {
  return {
    id: title,
    project: '',
    file: 'a.spec.ts',
    line: 1,
    title,
    titlePath: [title],
    tags: [],
    skipped: false,
    dependency: false,
    quarantined: false,
    ...fields,
  };
}

export function unitOf(titles: string[], fields: Partial<Unit> = {}): Unit {
  return { tests: titles.map((title) => testOf(title)), projectIndex: 0, workerKey: '', locks: [], ...fields };
}

/** A seeded generator of numbers from 0 to 1. */
export function seeded(seed: number) {
  let state = (seed * 2654435761 + 1) % 2147483647 || 1;
  return () => {
    state = (state * 48271) % 2147483647;
    return state / 2147483647;
  };
}
