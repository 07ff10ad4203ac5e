// Runs the specs on the oldest and newest Playwright and Node that Kiln supports, each in a copy of the checkout.
// npm run test:compat [-- --quick] [-- --only 1.63.0,24]
import { spawnSync } from 'node:child_process';
import { cpSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { parseArgs } from 'node:util';
import { root } from './commands.mjs';

const MATRIX = ['1.63.0,24', '1.63.0,20', 'latest,24', 'latest,20'];
/** Those that stand most on Playwright's private parts. */
const QUICK = ['burn-in/verdicts', 'burn-in/stress', 'races/delays', 'changes/', 'fixtures/', 'burn-in/lanes'];

const { values } = parseArgs({ options: { quick: { type: 'boolean' }, only: { type: 'string', multiple: true } } });
const lines = (values.only ?? MATRIX.slice(0, values.quick ? 1 : undefined)).map((cell) => {
  const [playwright = '', node = ''] = cell.split(',');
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
  const install = [
    'install',
    '--prefix=.',
    '--no-save',
    '--no-audit',
    '--no-fund',
    `@playwright/test@${playwright}`,
    `node@${node}`,
  ];
  const binary = path.join(cwd, 'node_modules/node/bin/node');
  const env = { ...process.env, PATH: `${path.dirname(binary)}${path.delimiter}${process.env.PATH}` };
  const filters = values.quick ? QUICK : [];
  const passed =
    spawnSync('npm', install, { cwd, stdio: 'inherit', shell: process.platform === 'win32' }).status === 0 &&
    spawnSync(binary, ['node_modules/vitest/vitest.mjs', 'run', '--mode=compat', ...filters], {
      cwd,
      env,
      stdio: 'inherit',
    }).status === 0;
  if (!passed) process.exitCode = 1;
  const versions =
    "'Playwright ' + require('@playwright/test/package.json').version + ', Node ' + process.versions.node";
  const found = spawnSync(binary, ['--print', versions], { cwd, encoding: 'utf8' }).stdout?.trim();
  return `${found || `Playwright ${playwright}, Node ${node}`}: ${passed ? 'passed' : 'FAILED'}`;
}
