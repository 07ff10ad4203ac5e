import { cpSync, readdirSync, truncateSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { makeProject, root } from '../../support/project.js';

const BUNDLE = 'node_modules/playwright-core/lib/coreBundle.js';
const bundleOf = (word, imported = 'node:crypto') =>
  `exports.say = async () => ['${word}', Object.keys(await import("${imported}")).length > 0, __filename === require.resolve('./coreBundle.js')].join();`;

function cachingProject(bundle) {
  const project = makeProject(
    {
      [BUNDLE]: bundle,
      'main.js': `
        const vm = require('node:vm');
        vm.Script = class extends vm.Script {
          constructor(...args) { super(...args); if (this.cachedDataRejected === false) console.log('cached'); }
        };
        require(${JSON.stringify(path.join(root, 'dist/runner/playwright/private/bundle-cache.js'))}).cacheBundles('cache', { mayWrite: true });
        require('./${BUNDLE}').say().then(console.log);`,
    },
    { linkPlaywright: false },
  );
  return { ...project, load: async (...flags) => (await project.node([...flags, 'main.js'], { all: true })).all };
}

test('cached code can still import, and gives way to an edited bundle or a damaged cache', async () => {
  const project = cachingProject(bundleOf('old'));
  expect(await project.load()).toBe('old,true,true');
  expect(await project.load()).toBe('cached\nold,true,true');

  const [name] = readdirSync(path.join(project.cwd, 'cache'));
  truncateSync(path.join(project.cwd, 'cache', name), 200);
  expect(await project.load()).toBe('old,true,true');
  expect(await project.load()).toBe('cached\nold,true,true');

  project.write(BUNDLE, bundleOf('new'));
  expect(await project.load()).toBe('new,true,true');
});

test('nothing is cached for an unknown import, or past a tool that instruments code', async () => {
  const project = cachingProject(bundleOf('a', 'node:os'));
  expect(await project.load()).toBe('a,true,true');

  project.write(BUNDLE, bundleOf('plain'));
  project.write(
    'tool.js',
    `const { prototype } = require('node:module');
    const compile = prototype._compile;
    prototype._compile = function (code, file) { return compile.call(this, code.replace("'plain'", "'seen'"), file); };`,
  );
  expect(await project.load('--require=./tool.js')).toBe('seen,true,true');
  expect(project.has('cache')).toBe(false);
});

test('a cache that cannot be written costs nothing but time', async () => {
  const project = cachingProject(bundleOf('a'));
  project.write('cache', 'a file in the way');
  expect(await project.load()).toBe('a,true,true');
});

test('a cache that has moved with its project is not used, since it has the old path', async () => {
  const [before, after] = [cachingProject(bundleOf('same')), cachingProject(bundleOf('same'))];
  await before.load();
  cpSync(path.join(before.cwd, 'cache'), path.join(after.cwd, 'cache'), { recursive: true });
  expect(await after.load()).toBe('same,true,true');
});
