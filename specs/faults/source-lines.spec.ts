import getPort from 'get-port';
import { parseArgsStringToArgv } from 'string-argv';
import { expect, test } from 'vitest';
import { api, config, makeProject } from '../support/project.js';

const SOURCE = `import { later } from 'timing';\nconst save = (done) => later(done);\n`;

/** A bundle of a dependency and the source, a line each. Each build has another name, and other lines. */
function serverOf(port, blankLines) {
  const bundle = `${'\n'.repeat(blankLines)}const later = (run) => setTimeout(run);\nconst save = (done) => later(done);`;
  const map = {
    version: 3,
    sources: ['../node_modules/.pnpm/timing@1.0.0/node_modules/timing/index.js', '../src/cart.ts'],
    sourcesContent: ['export const later = (run) => setTimeout(run);', SOURCE],
    names: [],
    mappings: `${';'.repeat(blankLines)}AAAA;ACCA`,
  };
  const files = {
    '/': `<script src="/assets/app-${blankLines}.js"></script>`,
    [`/assets/app-${blankLines}.js`]: `${bundle}\n//# sourceMappingURL=app.map`,
    '/assets/app.map': JSON.stringify(map),
  };
  return `require('http').createServer(({ url }, response) => response.end(${JSON.stringify(files)}[url])).listen(${port}, '127.0.0.1');`;
}

test.concurrent.each([
  ['save', { file: 'web/src/cart.ts', line: 2, source: 'const save = (done) => later(done);' }],
  [
    'later',
    { file: 'node_modules/timing/index.js', line: 1, source: 'export const later = (run) => setTimeout(run);' },
  ],
])(
  "a race of %s() in a bundle is named by the user's line, or else the dependency's, in any build",
  async (call, late) => {
    const port = await getPort();
    const project = makeProject({
      'playwright.config.ts': config(`webServer: { command: 'node server.cjs', url: 'http://127.0.0.1:${port}' }`),
      'server.cjs': serverOf(port, 0),
      // The map does not know of this folder, and there is no repository to ask.
      'web/src/cart.ts': SOURCE,
      'node_modules/timing/index.js': '',
      'a.spec.ts': `test('saves at once', async ({ page }) => {
      await page.goto('http://127.0.0.1:${port}');
      expect(await page.evaluate('new Promise((done) => { const at = Date.now(); ${call}(() => done(Date.now() - at)); })')).toBeLessThan(700);
    });`,
    });
    const { tests } = await api.findRaces({ cwd: project.cwd, margin: 750 });
    expect(tests[0].races).toMatchObject([{ kind: 'timer', late }]);

    project.write('server.cjs', serverOf(port, 3));
    const { stdout } = await project.kiln([...parseArgsStringToArgv(tests[0].races[0].reproduce).slice(2), '--json']);
    expect(JSON.parse(stdout)).toMatchObject({ exitCode: 1, tests: [{ runs: 1, failures: 1 }] });
    expect(stdout).toContain('timer:/assets/app-3.js:4:');
  },
);
