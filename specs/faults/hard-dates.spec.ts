// Hard dates, with the real Playwright. The reasoning has its specs in lib/diagnosis.
import { parseArgsStringToArgv } from 'string-argv';
import { expect, test } from 'vitest';
import { makeProject } from '../support/project.js';

test('--stress=clock names the date at which a test fails, with a command that fails it', async () => {
  // It passes in every repeat, whatever today is.
  const project = makeProject({
    'a.spec.ts': `test('weekend', () => {
        expect(new Date().getDay() === 6 && process.env.KILN_PINS !== undefined).toBe(false);
      });
      test('timeless', () => {});`,
  });
  const { stdout, exitCode } = await project.kiln(['burn-in', '--stress=clock', '--repeat-each=2', '--json']);
  const { tests, notices } = JSON.parse(stdout);
  expect({ exitCode, notices, tests }).toMatchObject({
    exitCode: 1,
    notices: [],
    tests: [
      { verdict: 'flaky', cause: 'clock', dates: { summary: expect.stringContaining('on a Saturday') } },
      { verdict: 'stable', runs: 2, dates: { summary: 'Neither it nor its pages read the clock.' } },
    ],
  });
  const again = await project.kiln(parseArgsStringToArgv(tests[0].reproduce).slice(2));
  expect(again.stdout).toContain('Failed on run 1');
});

test('a test that fails all of today is diagnosed, with a command that keeps today', async () => {
  const project = makeProject({
    'a.spec.ts': `test('today', () => {
        expect(Math.abs(Date.now() - ${Date.now()}) / 3_600_000).toBeGreaterThan(3);
      });`,
  });
  const { tests } = JSON.parse((await project.kiln(['diagnose', 'a.spec.ts', '--json'])).stdout);
  expect(tests).toMatchObject([
    {
      cause: 'clock',
      summary: expect.stringContaining('It fails now'),
      reproduce: expect.stringContaining('--clock='),
    },
  ]);
});
