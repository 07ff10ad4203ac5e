// A diagnosis of a failure that is reported, and the cause `slow`.
import { expect, test } from 'vitest';
import { atTodaysLine, failuresIn } from '../../../lib/diagnosis/reported-failures.js';
import { attemptOf, testOf } from '../../support/records.js';
import { diagnoseSimulated, requests, timers } from '../../support/simulated-lab.js';

const errorAt = (line, message = 'Error: boom') => ({ message, location: { file: 'a.ts', line, column: 1 } });
const [UNRELATED, OF_CI] = [errorAt(5), errorAt(9)];
const IDS = [...requests(4), ...timers(3)];
const reportOf = (fields) => ({
  error: OF_CI,
  startedAt: '2025-12-30T10:00Z',
  before: [],
  beside: [],
  requests: [],
  ...fields,
});
const isOutOfTime = ({ stress, lateMs }) => stress?.keepsTimeouts && lateMs('request:GET /r2') > 3000;

const CAUSES = [
  ['order', ({ worker }) => worker.includes('t3'), { before: ['t6', 't3', 'gone'] }],
  ['parallelism', ({ beside }) => beside.includes('t4'), { beside: ['t4', 't5'] }],
  ['race', ({ lateMs }) => lateMs('request:GET /r2') > 1500, { requests: [{ name: 'GET /r2', ms: 2000 }] }],
  ['slow', isOutOfTime, { requests: [{ name: 'GET /r2', ms: 6000 }] }],
  ['clock', ({ now }) => now().getUTCDate() === 13 && now().getUTCDay() === 5, { startedAt: '2025-06-13T09:00Z' }],
  ['race', ({ lateMs }) => lateMs('request:GET /r2') > 100, {}],
  ['race', ({ lateMs }) => lateMs('timer:/app.js:2:1') > 100, {}],
  ['cpu', ({ cpuRate }) => cpuRate > 2, {}],
  ['slow', ({ cpuRate, stress }) => cpuRate > 4 && stress.keepsTimeouts, {}],
  ['environment', ({ env }) => env.CI === 'true', {}],
  ['order', ({ server }) => server.includes('t9'), {}],
  ['random', ({ draw }) => draw('a.ts:7') < 0.5, {}],
];

test.each(CAUSES)('%s is the answer, though a race fails an earlier step (%#)', async (cause, fails, fields) => {
  for (const unrelated of ['request:GET /r0', 'timer:/app.js:1:1']) {
    const behaviour = (run) => (run.lateMs(unrelated) > 50 ? UNRELATED : fails(run) && OF_CI);
    const found = await diagnoseSimulated(behaviour, { ids: IDS, requestMs: 10, reported: reportOf(fields) });
    expect(found).toMatchObject({ cause, failureGroups: [{ error: OF_CI }] });
    for (const other of found.otherCauses) expect(other.error).toEqual(UNRELATED);
    const comesBeforeDelays = Object.keys(fields).length > 0 || ['environment', 'random'].includes(cause);
    if (comesBeforeDelays) expect(found.otherCauses).toEqual([]);
  }
});

test('a cause of another step is listed apart, and is never the answer', async () => {
  const late = ({ lateMs }) => lateMs('request:GET /r0') > 50 && UNRELATED;
  expect(await diagnoseSimulated(late, { reported: reportOf() })).toMatchObject({
    cause: 'notReproduced',
    summary: expect.stringContaining('never failed at that step'),
    otherCauses: [{ cause: 'race', error: UNRELATED }],
  });
  expect(await diagnoseSimulated(() => UNRELATED, { reported: reportOf() })).toMatchObject({ cause: 'inconclusive' });
});

test('a request that is as slow here is not replayed', async () => {
  const reported = reportOf({ requests: [{ name: 'GET /r2', ms: 6000 }] });
  const { experiments } = await diagnoseSimulated(() => false, { requestMs: 5000, reported });
  expect(experiments.filter(({ name }) => name.includes('as slow as'))).toEqual([]);
});

test('with no report, only a test that has less than twice its time is slow', async () => {
  expect(await diagnoseSimulated(isOutOfTime, { requestMs: 3100 })).toMatchObject({
    cause: 'slow',
    summary: 'It fails with GET /r2 2x slower.',
  });
  expect(await diagnoseSimulated(isOutOfTime, { requestMs: 1000 })).toMatchObject({ cause: 'notReproduced' });
});

test('a failure has the tests before it in its worker, and those that overlapped it in others', () => {
  const ran = (title, workerIndex, second, ...statuses) => ({
    test: testOf(title),
    attempts: statuses.map((status) =>
      attemptOf({ status, workerIndex, durationMs: 1500, startTime: new Date(second * 1000).toISOString() }),
    ),
  });
  const tests = [ran('b', 0, 2, 'passed'), ran('a', 0, 0, 'passed'), ran('flaky', 0, 4, 'failed', 'passed')];
  expect(failuresIn([...tests, ran('met', 1, 3, 'passed'), ran('gone', 1, 1, 'passed')])).toMatchObject([
    { test: { id: 'flaky' }, before: ['a', 'b'], beside: ['met'] },
  ]);
});

test('a line that has moved is found by its text', () => {
  const error = errorAt(2, 'Error: boom\n\n  1 | one();\n> 2 |   two();\n    |   ^');
  expect(atTodaysLine(error, 'zero();\r\none();\r\n  two();\r\n\r\n\r\ntwo();').location.line).toBe(3);
  expect(atTodaysLine(error, 'other();').location.line).toBe(2);
});
