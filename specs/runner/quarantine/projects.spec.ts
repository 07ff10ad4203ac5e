import { expect, test } from 'vitest';
import { byTitle, config, isBefore, makeProject } from '../../support/project.js';

const wrapped = (settings) =>
  `import { withQuarantine } from 'playwright-kiln/config'; export default withQuarantine({ workers: 1, ${settings} }, { retries: 0 });`;
const listOf = (...entries) =>
  JSON.stringify({
    version: 1,
    tests: entries.map((entry) => ({ file: 'a.spec.ts', reason: 'Races', date: '2020-01-01', ...entry })),
  });
const fails = `() => expect(1).toBe(2)`;

test('each test runs in exactly one project, the right one', async () => {
  const odd = ['a.b (c) [d]* $1|^', `it's "quoted" \\`, 'pays 💳', 'mails me@example.com @slow', 'cart'];
  const lookalikes = ['aXb (c) [d]* $1|^', 'cart page', 'in cart', 'mails me'];
  const project = makeProject({
    'package.json': '{"type":"module"}',
    'playwright.config.ts': wrapped(
      `projects: [{ name: 'one' }, { name: 'two', testMatch: 'a.spec.ts', grep: /cart$/ }]`,
    ),
    'a.spec.ts': `
      for (const title of ${JSON.stringify([...odd, ...lookalikes])}) test(title, () => {});
      test.describe('in', () => test('cart', () => {}));
      test.describe.serial('serial', () => { test('first', () => {}); test('second', () => {}); });
      test('tagged', { tag: '@flaky' }, () => {});
      test('tagged otherwise', { tag: '@flakyish' }, () => {});
      test.describe('annotated', { annotation: { type: 'flaky' } }, () => test('inside', () => {}));`,
    'b.spec.ts': `test('cart', () => {});`,
    'c.flaky.spec.ts': `test('by name', () => {});`,
    'kiln.quarantine.json': listOf(
      ...odd.map((title) => ({ project: 'one', titlePath: [title] })),
      { project: 'one', titlePath: ['serial', 'second'] },
      { titlePath: ['in', 'cart'] },
    ),
  });
  // `--reporter` replaces the config's reporters, which must not turn quarantine off.
  const { stdout, exitCode } = await project.playwright(['--reporter=list']);
  const ran = [...stdout.matchAll(/✓ +\d+ \[(.*?)\] › (\w)[^ ]* › (.*) \(\d[\d.]*m?s\)/g)].map(
    ([, name, file, title]) => [name, `${file} ${title}`],
  );
  const inProject = (name) => ran.flatMap(([each, title]) => (each === name ? [title] : []));
  expect(inProject('one-quarantine')).toEqual([
    ...odd.map((title) => `a ${title}`),
    ...['a in › cart', 'a serial › first', 'a serial › second', 'a tagged @flaky', 'a annotated › inside', 'c by name'],
  ]);
  expect(inProject('one')).toEqual([
    ...lookalikes.map((title) => `a ${title}`),
    'a tagged otherwise @flakyish',
    'b cart',
  ]);
  expect([inProject('two'), inProject('two-quarantine')]).toEqual([['a cart', 'a in cart'], ['a in › cart']]);
  expect(exitCode).toBe(0);

  const [twin, stable] = await Promise.all([
    project.list({ project: 'two-quarantine' }),
    project.playwright(['--list', '--project=two']),
  ]);
  expect(twin.tests).toMatchObject([{ project: 'two', titlePath: ['in', 'cart'], quarantinedBy: 'list' }]);
  expect(stable.stdout).toContain('Total: 2 tests');
});

test.each([
  ['a named project', `projects: [{ name: 'Desk top_1' }],`],
  [
    'no project and its own templates',
    `snapshotPathTemplate: 'shots{/projectName}/{arg}{ext}', expect: { toHaveScreenshot: { pathTemplate: 'png/{projectName}{arg}{ext}' } },`,
  ],
])('a screenshot test compares with the same files in quarantine, with %s', async (_, settings) => {
  const project = makeProject({
    'playwright.config.ts': wrapped(settings),
    'a.spec.ts': `
      test('looks right', async ({ page }, info) => {
        note('paths', ['snapshot', 'screenshot', 'aria'].map((kind) => info.snapshotPath('x.txt', ${isBefore(53) ? 'kind' : '{ kind }'})));
        note('in', info.project.name);
        await page.setContent('<h1>Kiln</h1>');
        await expect(page).toHaveScreenshot();
      });`,
  });
  await project.run({ updateSnapshots: 'all' });
  project.write('kiln.quarantine.json', listOf({ titlePath: ['looks right'] }));
  expect((await project.run({ updateSnapshots: 'none' })).tests).toMatchObject([
    { outcome: 'passed', quarantined: true },
  ]);
  expect(project.notes('paths')[1]).toEqual(project.notes('paths')[0]);
  expect(project.notes('in')[1]).toMatch(/^(Desk top_1-)?quarantine$/);
});

test('with no change to the config, Kiln retries and excuses listed tests, and runs either side', async () => {
  const project = makeProject({
    'a.spec.ts': `test('listed', ${fails}); test('sound', () => {});`,
    'kiln.quarantine.json': listOf({ titlePath: ['listed'] }),
  });
  const [run, skip, only, ignore] = await Promise.all([
    project.run({ maxFailures: 1 }),
    ...['skip', 'only', 'ignore'].map((quarantine) => project.list({ quarantine })),
  ]);
  expect(run).toMatchObject({
    status: 'passed',
    tests: [{ outcome: 'failed', quarantined: true, attempts: { length: 4 } }, { outcome: 'passed' }],
  });
  expect([skip, only, ignore].map((result) => byTitle(result, 'quarantined'))).toEqual([
    { sound: false },
    { listed: true },
    { listed: false, sound: false },
  ]);
});

const FAILS_ANYWAY = {
  'a load error': { 'b.spec.ts': `import './missing';` },
  'a failed setup, though it is listed': {
    'playwright.config.ts': wrapped(
      `projects: [{ name: 'up', testMatch: '*.setup.ts' }, { name: 'web', dependencies: ['up'] }]`,
    ),
    'up.setup.ts': `test('listed', { tag: '@flaky' }, ${fails});`,
  },
  "the listed test's worker teardown": {
    'a.spec.ts': `test.extend({ leak: [async ({}, use) => { await use(1); throw new Error('leak'); }, { scope: 'worker', auto: true }] })('listed', ${fails});`,
  },
  'an afterAll that other tests share': {
    'playwright.config.ts': config('retries: 0'),
    'a.spec.ts': `test.afterAll(() => { throw new Error('leak'); }); test('sound', () => {}); test('listed', () => {});`,
  },
  'a timeout of the run': {
    'playwright.config.ts': wrapped('globalTimeout: 1000'),
    'a.spec.ts': `test('listed', () => hang());`,
  },
  "a reporter's own verdict": {
    'playwright.config.ts': wrapped(`reporter: './gate.cjs'`),
    'gate.cjs': `module.exports = class { onEnd() { return { status: 'failed' }; } };`,
  },
  'an expired entry': { 'kiln.quarantine.json': listOf({ titlePath: ['listed'], expires: '2020-02-01' }) },
};

test.each(Object.entries(FAILS_ANYWAY))('quarantine does not excuse %s', async (name, files) => {
  const project = makeProject({
    'playwright.config.ts': wrapped(''),
    'a.spec.ts': `test('listed', ${fails});`,
    'kiln.quarantine.json': listOf({ titlePath: ['listed'] }),
    ...files,
  });
  const [kiln, plain] = await Promise.all([project.run({ output: 'own-results', retries: 0 }), project.playwright()]);
  expect([kiln.ok, plain.exitCode]).toEqual([false, 1]);
  for (const said of [kiln.notices.join(), plain.stderr])
    expect(said.includes('expired after 2020-02-01 (Races)')).toBe(name === 'an expired entry');
});

test.skipIf(isBefore(52))(
  "a project and its twin share the project's worker limit, and a retry pass in the twin is no flake",
  async () => {
    const body = `async ({}, { retry, title }) => {
    note('spans', 1);
    await new Promise((resolve) => setTimeout(resolve, 700));
    note('spans', -1);
    expect(title === 'sound' || retry > 0).toBe(true);
  }`;
    const project = makeProject({
      'playwright.config.ts': wrapped(`workers: 2, projects: [{ name: 'web', workers: 1 }]`).replace(
        'retries: 0',
        'retries: 1',
      ),
      'a.spec.ts': `test('sound', ${body}); test('racy @flaky', ${body});`,
    });
    expect((await project.playwright(['--fail-on-flaky-tests'])).exitCode).toBe(0);
    expect(project.notes('spans')).toEqual([1, -1, 1, -1, 1, -1]);
  },
);

test('a bad list stops every command with its line, and is left as it was', async () => {
  const text = listOf({ titlePath: ['a'], expiers: '2030-01-01' });
  const project = makeProject({
    'playwright.config.ts': wrapped(''),
    'plain.config.ts': config(),
    'a.spec.ts': `test('a', () => {});`,
    'kiln.quarantine.json': text,
  });
  const commands = [
    ['run', '-c', 'plain.config.ts'],
    ['burn-in'],
    ['flaky'],
    ['quarantine', 'add', 'a.spec.ts', '--reason=r'],
    ['quarantine', 'sync'],
  ];
  const message = 'kiln.quarantine.json:1: Unknown key "expiers". Did you mean "expires"?';
  for (const args of commands)
    expect(await project.kiln(args)).toMatchObject({ exitCode: 2, stderr: expect.stringContaining(message) });
  expect(await project.playwright()).toMatchObject({ exitCode: 1, stdout: expect.stringContaining(message) });
  expect(project.read('kiln.quarantine.json')).toBe(text);
});

test("a reporter that fails the run is heeded when it comes before Kiln's", async () => {
  const project = makeProject({
    'a.spec.ts': `test('fails', { tag: '@flaky' }, () => expect(1).toBe(2));`,
    'gate.ts': `export default class { onEnd({ status }) { console.log('heard', status); return process.env.GATE && { status: 'failed' }; } }`,
  });
  const run = async (env) => (await project.run({ reporter: './gate.ts', retries: 0, env })).status;
  expect([await run({}), await run({ GATE: '1' })]).toEqual(['passed', 'failed']);
  project.write('gate.ts', `export default class { onEnd = () => process.env.GATE && { status: 'failed' }; }`);
  expect([await run({}), await run({ GATE: '1' })]).toEqual(['passed', 'failed']);

  project.write('playwright.config.ts', wrapped(''));
  project.write(
    'gate.mjs',
    `export default class { onEnd({ status }) { console.log('heard', status); return { status: 'failed' }; } }`,
  );
  const { stdout, exitCode } = await project.playwright(['--reporter=./gate.mjs', '--retries=0']);
  expect([stdout, exitCode]).toEqual([expect.stringContaining('heard passed'), 1]);
});
