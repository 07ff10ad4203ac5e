import { expect, test } from 'vitest';
import { api, makeFolder, makeProject } from '../../support/project.js';

const project = makeProject({});

test.each([
  ['burnIn', { repeatEach: 0 }, '`repeatEach` must be a whole number from 1 to 100000. Got 0.'],
  ['burnIn', { repeatEech: 5 }, 'Did you mean "repeatEach"?'],
  ['burnIn', { retries: 2 }, 'Unknown option "retries"'],
  ['burnIn', { maxFlakeRate: 5 }, 'such as 0.05 for 5%'],
  ['burnIn', { maxFlakeRate: 1e-9 }, 'the limit is 100000'],
  ['burnIn', { repeatEach: 5, maxFlakeRate: 0.1 }, 'Give only one'],
  ['burnIn', { budget: '300' }, 'a duration with its unit'],
  ['burnIn', { budget: '5 parsecs' }, 'a duration with its unit'],
  ['findRaces', { dryRun: true }, 'is that of `fix`'],
  ['findRaces', { fix: true, shard: '1/2' }, 'cannot be a shard'],
  ['runSuite', { workers: 'half' }, 'such as 50%'],
  ['runSuite', { shard: '3/2' }, 'such as 2/5'],
  ['runSuite', { grep: 'cart (' }, 'is not a regular expression'],
  ['runSuite', { files: ['*.spec.ts'] }, 'is not a file'],
  ['runSuite', { files: 'a.spec.ts' }, 'an array'],
  ['listTests', { cwd: 'no/such/folder' }, 'must be a folder'],
])('%s(%j) is refused', async (call, options, message) => {
  const refusal = api[call]({ cwd: project.cwd, ...options });
  await expect(refusal).rejects.toBeInstanceOf(api.KilnError);
  await expect(refusal).rejects.toMatchObject({ code: 'INVALID_OPTION', message: expect.stringContaining(message) });
});

test('a bad env is refused without quoting it', async () => {
  await expect(project.run({ env: { TOKEN: 'hunter2', PORT: 1 } })).rejects.toThrow(
    /^`env` must be an object of strings.$/,
  );
});

test('a missing config or Playwright rejects with its own code', async () => {
  await expect(api.runSuite({ cwd: makeFolder() })).rejects.toMatchObject({ code: 'CONFIG_NOT_FOUND' });
  await expect(project.burn({ config: 'other.config.ts' })).rejects.toMatchObject({ code: 'CONFIG_NOT_FOUND' });
  const bare = makeProject({}, { linkPlaywright: false });
  await expect(bare.run()).rejects.toMatchObject({
    code: 'PLAYWRIGHT_NOT_FOUND',
    message: expect.stringContaining('npm install'),
  });
  const old = makeProject(
    { 'node_modules/@playwright/test/package.json': '{"version":"1.50.1"}' },
    { linkPlaywright: false },
  );
  await expect(old.run()).rejects.toMatchObject({
    code: 'PLAYWRIGHT_TOO_OLD',
    message: expect.stringContaining('1.50.1'),
  });
});
