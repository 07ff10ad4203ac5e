// What one large script in a branch costs, as when a library is vendored.
import { writeFile } from 'node:fs/promises';
import path from 'node:path';
import { execa } from 'execa';
import { against, type Benchmark, race } from './measure.mjs';
import { type Project, withProject } from './project.mjs';

const [SMALL, LARGE] = [140_000, 1_400_000];
const FILES = {
  '.gitignore': 'node_modules\ntest-results\n',
  'server.js': `require('node:http').createServer(({ url }, response) => url === '/'
    ? response.setHeader('content-type', 'text/html').end('<script type="module" src="/vendor.js"></script>')
    : response.setHeader('content-type', 'text/javascript').end(require('node:fs').readFileSync('vendor.js'))
  ).listen(process.argv[2], '127.0.0.1');`,
  'a.spec.ts': `import { test } from '@playwright/test';\ntest('opens', ({ page }) => page.goto('/'));`,
};

export const largeScriptBenchmark: Benchmark = (rounds) =>
  withScript(SMALL, (small) =>
    withScript(LARGE, async (large) => {
      const lines = [];
      for (const command of ['list --changed=HEAD', 'run --coverage', 'list --affected=HEAD']) {
        const contenders = [small, large].map((project) => () => project.kiln(...command.split(' ')));
        const [first, second] = await race(contenders, rounds);
        const ratio = (second?.median ?? 0) / (first?.median ?? 0);
        lines.push(
          `  ${command}: ${first?.text} and ${second?.text}, ${ratio.toFixed(1)}x, ${against(ratio <= 12, '12x')}`,
        );
      }
      return ['a new script of 140 KB, and one of 1.4 MB', ...lines].join('\n');
    }),
  );

function withScript<Value>(bytes: number, use: (project: Project) => Promise<Value>): Promise<Value> {
  return withProject(FILES, async (project) => {
    const identity = ['-c', 'user.name=Bench', '-c', 'user.email=bench@example.com'];
    for (const args of [['init'], ['add', '.'], ['commit', '-m', 'Start']])
      await execa('git', [...identity, ...args], { cwd: project.folder });
    let text = '';
    for (let n = 0; text.length < bytes; n++)
      text += `export function part${n}(a, b) {\n  const sum = a.x * b.x + a.y * b.y;\n  return sum > ${n} ? sum / 2 : sum;\n}\n`;
    await writeFile(path.join(project.folder, 'vendor.js'), text);
    return use(project);
  });
}
