// Runs the specs that start Playwright on other versions of it and of Node, each pair in a copy of the checkout.
// npm run test:compat [-- --quick] [-- --only 1.56] [-- --only latest,24] [-- --only 1.51,/path/to/node] [-- filter...]
import { spawnSync } from 'node:child_process';
import { cpSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { parseArgs } from 'node:util';
import { root } from './commands.mjs';
import { findNode } from './find-node.mjs';

/** Playwright, and Node if it is not this one. Each of these is built differently inside. */
const MATRIX = ['1.51', '1.56', '1.60,22', '1.63', 'latest,24'];
const ALL = ['specs/runner/', 'specs/lib/bags/', 'specs/lib/kit/', 'specs/faults/engine', 'specs/faults/source-lines'];
/** Those that stand most on Playwright's private parts. */
const QUICK = [
  'races/delays',
  'changes/changed',
  'fixtures/',
  'burn-in/lanes',
  'quarantine/projects',
  'runner/shards/',
];

const { values, positionals } = parseArgs({
  options: { quick: { type: 'boolean' }, only: { type: 'string', multiple: true } },
  allowPositionals: true,
});
const filters = positionals.length > 0 ? positionals : values.quick ? QUICK : ALL;
const cells = (values.only ?? MATRIX.slice(0, values.quick ? 1 : undefined)).map((cell) => {
  const [playwright = '', node] = cell.split(/,(.*)/);
  return { playwright, node: findNode(node) };
});
const lines = cells.map(({ playwright, node }) => {
  const copy = mkdtempSync(path.join(tmpdir(), 'kiln-compat-'));
  try {
    return runIn(copy, playwright, node);
  } finally {
    rmSync(copy, { recursive: true, force: true });
  }
});
console.log(lines.join('\n'));

/**
 * @param {string} cwd
 * @param {string} playwright
 * @param {string} node
 * @returns {string}
 */
function runIn(cwd, playwright, node) {
  cpSync(root, cwd, { recursive: true, verbatimSymlinks: true, filter: (file) => path.basename(file) !== '.git' });
  const install = ['install', '--prefix=.', '--no-save', '--no-audit', '--no-fund', `@playwright/test@${playwright}`];
  const env = { ...process.env, PATH: `${path.dirname(node)}${path.delimiter}${process.env.PATH}` };
  const passed =
    spawnSync('npm', install, { cwd, stdio: 'inherit', shell: process.platform === 'win32' }).status === 0 &&
    spawnSync(node, ['node_modules/vitest/vitest.mjs', 'run', '--mode=compat', ...filters], {
      cwd,
      env,
      stdio: 'inherit',
    }).status === 0;
  if (!passed) process.exitCode = 1;
  const versions =
    "'Playwright ' + require('@playwright/test/package.json').version + ', Node ' + process.versions.node";
  const found = spawnSync(node, ['--print', versions], { cwd, encoding: 'utf8' }).stdout?.trim();
  return `${found || `Playwright ${playwright}`}: ${passed ? 'passed' : 'FAILED'}`;
}
