// What a release promised is all still there. To take another release's promises, build its checkout and run this with
// KILN_RELEASE=<that folder>, which writes `surface.json` and `stored/`.
import { cpSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { byTitle, config, makeProject, root } from '../support/project.js';

const release = process.env.KILN_RELEASE;
const stored = path.join(__dirname, 'stored');
const surfaceFile = path.join(__dirname, 'surface.json');

const SUITE = {
  'playwright.config.ts': config('fullyParallel: true'),
  'a.spec.ts': `
    test('sound', () => {});
    test('racy', () => expect(count('racy') % 2).toBe(0));
    test('broken', () => expect(1).toBe(2));
    test.skip('skipped', () => {});`,
};

/** In this order, since each leaves something for the next. */
const COMMANDS = [
  'list',
  'run --retries=1',
  'run --retries=1 --shard=1/2 --shard-out=shards',
  'run --retries=1 --shard=2/2 --shard-out=shards',
  'merge shards --no-reporter',
  'burn-in --repeat-each=4',
  'flaky',
  'timings',
  'shards --target=1m',
  'report',
  'fixtures --grep=sound --no-history',
  'diagnose --grep=broken',
  'reproduce --grep=broken',
  'quarantine add broken --reason=Slow --owner=Shop --ticket=T-1 --expires=2999-01-01',
  'quarantine sync',
  'quarantine list',
  'quarantine release --repeat-each=2 --dry-run',
  'quarantine remove broken --dry-run',
  'import report.json',
];

/** Every field that has a value somewhere in it, with its type, as `tests[].id: string`. */
function fieldsOf(value, at = ''): string[] {
  if (Array.isArray(value)) return value.flatMap((item) => fieldsOf(item, `${at}[]`));
  if (typeof value !== 'object' || value === null) return [`${at}: ${typeof value}`];
  return Object.entries(value).flatMap(([name, field]) => fieldsOf(field, at ? `${at}.${name}` : name));
}

/** Only some runs have these. */
const BY_CHANCE = /^notices|\.(workerMs|hooksMs):/;

async function surfaceOf(checkout: string, project) {
  const { bin, exports } = require(path.join(checkout, 'package.json'));
  const kiln = (...args) => project.node([path.join(checkout, bin.kiln), ...args]);
  const surface: Record<string, string[]> = { 'entry points': Object.keys(exports) };
  for (const entry of ['.', './test', './config']) {
    const types = readFileSync(path.join(checkout, exports[entry].types), 'utf8');
    const listed = [...types.matchAll(/^export (?:type )?\{(.*?)\}|^export (?:declare )?\w+ (\w+)/gms)];
    surface[`types of ${entry}`] = listed.flatMap(([, names, name]) => name ?? names.match(/\w+(?=\s*(,|$))/g) ?? []);
    surface[`values of ${entry}`] = (
      await project.node([
        '--print',
        'Object.keys(require(process.argv[1])).join()',
        path.join(checkout, exports[entry].default),
      ])
    ).stdout.split(',');
  }
  project.write('report.json', (await project.playwright(['--reporter=json', '--grep=sound'])).stdout);
  for (const line of COMMANDS) {
    const args = line.split(' ');
    const name = args.slice(0, args[0] === 'quarantine' ? 2 : 1);
    surface[`flags of ${name.join(' ')}`] = (await kiln(...name, '--help')).stdout.match(
      /(?<=^ {2}(-\w, )?)--?[\w-]+/gm,
    );
    const { stdout, exitCode } = await kiln(...args, '--json');
    if (line === 'run --retries=1') project.write('result.json', stdout);
    const fields = fieldsOf(JSON.parse(stdout)).filter((field) => !BY_CHANCE.test(field));
    surface[`kiln ${line}`] = [`exits ${exitCode}`, ...new Set(fields)];
  }
  return surface;
}

function store(project) {
  rmSync(stored, { recursive: true, force: true });
  const files = readdirSync(project.cwd, { recursive: true }).filter((file) =>
    /^(result|kiln\.\w+|shards.*|\.kiln.history.*)\.json$/.test(file),
  );
  for (const file of files) {
    const target = path.join(stored, file.replace(/^\.kiln/, 'kiln'));
    mkdirSync(path.dirname(target), { recursive: true });
    writeFileSync(target, project.read(file).replaceAll(project.cwd, '/project'));
  }
}

test.runIf(release)('a release is recorded', async () => {
  const project = makeProject(SUITE);
  const surface = await surfaceOf(release, project);
  expect(surface['kiln run --retries=1']).toContain('exits 1');
  const oneLineEach = Object.entries(surface).map(([name, items]) => [name, items.join('; ')]);
  writeFileSync(surfaceFile, `${JSON.stringify(Object.fromEntries(oneLineEach), null, 2)}\n`);
  store(project);
});

test('its exports, flags, JSON fields and exit codes are all there', async () => {
  const now = await surfaceOf(root, makeProject(SUITE));
  for (const [name, items] of Object.entries<string>(JSON.parse(readFileSync(surfaceFile, 'utf8'))))
    expect
      .soft(
        items.split('; ').filter((item) => !now[name].includes(item)),
        name,
      )
      .toEqual([]);
});

test('the files that it stored open whole', async () => {
  const project = makeProject(SUITE);
  cpSync(stored, project.cwd, { recursive: true });
  cpSync(path.join(stored, 'kiln'), path.join(project.cwd, '.kiln'), { recursive: true });
  const json = async (...args) => JSON.parse((await project.kiln([...args, '--json'])).stdout);

  const flaky = await json('flaky');
  expect(flaky).toMatchObject({ notices: [], runs: readdirSync(path.join(stored, 'kiln/history')).length });
  expect(flaky.tests.map(({ title }) => title)).toEqual(['racy', 'broken']);
  const entry = { reason: 'Slow', owner: 'Shop', ticket: 'T-1', expires: '2999-01-01' };
  expect(byTitle(await json('quarantine', 'list'), 'entry')).toMatchObject({ broken: entry });
  expect((await json('shards', '--target=1m')).shards).toMatchObject([{ predictedMs: expect.any(Number) }]);
  const merged = await json('merge', 'shards', '--no-reporter');
  expect(merged.errors).toEqual([]);
  expect(byTitle(merged, 'outcome')).toEqual({ sound: 'passed', racy: 'flaky', broken: 'failed', skipped: 'skipped' });
  expect(await json('timings', 'result.json', '--dry-run')).toMatchObject({ ok: true, timed: 2 });
  expect(await json('report', 'result.json', '--html=page.html')).toMatchObject({ ok: true });
  expect(project.read('page.html')).toContain('racy');
});
