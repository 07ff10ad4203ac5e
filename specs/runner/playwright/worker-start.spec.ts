// What makes a lane's workers start sooner must not show in a verdict.
import Module from 'node:module';
import { expect, test } from 'vitest';
import { byTitle, isBefore, makeProject } from '../../support/project.js';

const THREADS = `note('threads', process.report.getReport().workers.length)`;
const hasLoaderThread = !('registerHooks' in Module) && !isBefore(56);

test.runIf(hasLoaderThread && isBefore(67))('a CommonJS suite starts no thread for ES modules', async () => {
  const project = makeProject({ 'a.spec.ts': `test('a', () => ${THREADS});` });
  await project.playwright();
  await project.burn({ repeatEach: 1 });
  await project.run();
  expect(project.notes('threads')).toEqual([1, 0, 0]);
});

test.skipIf(isBefore(56))('whatever imports, and whenever it is loaded, finds the loader set up', async () => {
  const price = (how) => `expect((await ${how}).price).toBe(18)`;
  const project = makeProject({
    'playwright.config.ts': `export default { workers: 1, tsconfig: './other.json' };`,
    'other.json': JSON.stringify({ compilerOptions: { allowJs: true, paths: { '@shop/*': ['./shop/*'] } } }),
    'shop/price.mts': `export { price } from '@shop/list.mts';`,
    'shop/list.mts': 'export const price: number = 18;',
    'node_modules/load/index.js': `module.exports = new Function('url', 'return import(url)');`,
    'at-once.ts': `export const loaded = import('./shop/price.mts');`,
    'a.spec.ts': `test('as it loads', async () => ${price(`require('./at-once.ts').loaded`)});`,
    'b.spec.ts': `const url = require('url').pathToFileURL(__dirname + '/shop/price.mts').href;
      test('in a package', async () => ${price(`require('load')(url)`)});`,
  });
  const results = await Promise.all(
    ['a', 'b'].map((name) => project.burn({ files: [`${name}.spec.ts`], repeatEach: 1 })),
  );
  expect(results.map((result) => byTitle(result, 'verdict'))).toEqual([
    { 'as it loads': 'stable' },
    { 'in a package': 'stable' },
  ]);
});

test('the next worker is forked while a test runs, loads nothing of the suite until its turn, and none is left', async () => {
  const project = makeProject({
    'playwright.config.ts': `require('./probe.cjs').note('loaded', process.pid); export default { workers: 1 };`,
    'a.spec.ts': `test('a', async () => {
      const tree = await require(${JSON.stringify(require.resolve('pidtree'))}).pidtree(process.ppid, { advanced: true });
      const forked = tree.filter(({ ppid }) => ppid === process.ppid).map(({ pid }) => pid);
      for (const pid of forked) note('pids', pid);
      note('runs', { pid: process.pid, forked, loaded: require('fs').readFileSync('.probe/loaded.jsonl', 'utf8') });
    });`,
  });
  await project.burn({ repeatEach: 2 });
  const [first, second] = project.notes('runs');
  expect(first.forked).toEqual(expect.arrayContaining([first.pid, second.pid]));
  expect(first.loaded.split('\n')).not.toContain(String(second.pid));
  expect(second.forked).toEqual([second.pid]);
  await project.expectNoProcess();
});
