import { expect, test } from 'vitest';
import { reproduceCommand } from '../../../lib/burn-in/reproduce.js';
import { testOf } from '../../support/records.js';

const invocation = { pathOf: (file) => `e2e/${file}`, flags: ['--workers=2'], platform: 'linux' as const };
const apart = (...tests) => tests.map((test) => ({ tests: [test] }));

test('names the line, and the title only when the line is not enough', () => {
  const [alone, twin] = [testOf('a (1)', { line: 4, project: 'web' }), testOf('b', { line: 4, project: 'web' })];
  expect(reproduceCommand(alone, apart(alone), invocation)).toBe(
    'npx kiln burn-in e2e/a.spec.ts:4 --project=web --workers=2',
  );
  expect(reproduceCommand(alone, apart(alone, twin), invocation)).toContain(String.raw`'--grep=/ a \(1\)( @\S+)*$/'`);
});

test('quotes for the shell of the platform', () => {
  const odd = testOf('a', { project: "it's $HOME" });
  expect(reproduceCommand(odd, [], invocation)).toContain(String.raw`'--project=it'\''s $HOME'`);
  expect(reproduceCommand(odd, [], { ...invocation, platform: 'win32' })).toContain(`'--project=it''s $HOME'`);
  const curly = reproduceCommand(testOf('a', { project: 'it’s' }), [], {
    ...invocation,
    flags: ['--'],
    platform: 'win32',
  });
  expect(curly).toContain(`'--project=it’’s' '--'`);
});

test('keeps the tests that ran before it in its file', () => {
  const tests = [1, 2, 3, 4].map((line) => testOf(`${line}`, { line }));
  expect(reproduceCommand(tests[1], [{ tests }], invocation)).toContain('burn-in e2e/a.spec.ts:1 e2e/a.spec.ts:2 --');
  expect(reproduceCommand(tests[3], [{ tests }], invocation)).toContain('burn-in e2e/a.spec.ts --');
});
