// Brings a checkout to the point where Kiln and its specs can run. Each step is skipped when it is already done.
import { existsSync, readdirSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { root, run, tryRun } from './commands.mjs';

const require = createRequire(import.meta.url);

if (changedAt('package-lock.json') > changedAt('node_modules/.package-lock.json')) {
  console.error('Installing dependencies with `npm ci`.');
  run('npm', ['ci', '--include=dev', '--ignore-scripts', '--no-audit', '--no-fund']);
}

if (Math.max(...['lib', 'runner', 'tsconfig.build.json'].map(changedAt)) > changedAt('dist/runner/cli/main.js')) {
  console.error('Building dist/.');
  run(process.execPath, ['scripts/build.mjs']);
}

if (!hasBrowser() && !installFromApt()) {
  console.error("Installing Chromium's headless shell with Playwright's installer.");
  run(process.execPath, [require.resolve('@playwright/test/cli'), 'install', '--only-shell', 'chromium']);
}

/**
 * When a file, or anything in a folder, last changed. 0 if it does not exist.
 * @param {string} name
 * @returns {number}
 */
function changedAt(name) {
  const file = path.resolve(root, name);
  if (!existsSync(file)) return 0;
  const stats = statSync(file);
  const inside = stats.isDirectory() ? readdirSync(file).map((entry) => changedAt(path.join(file, entry))) : [];
  return Math.max(stats.mtimeMs, ...inside);
}

/** @returns {boolean} */
function hasBrowser() {
  /** @type {typeof import('../runner/playwright/private/find-browser.js')} */
  const { findSystemBrowser, hasOwnChromium } = require(
    path.join(root, 'dist/runner/playwright/private/find-browser.js'),
  );
  if (findSystemBrowser({ headless: true })) return true;
  /** @type {typeof import('@playwright/test')} */
  const { chromium } = require('@playwright/test');
  return hasOwnChromium(chromium, { headless: true });
}

/** @returns {boolean} */
function installFromApt() {
  if (process.getuid?.() !== 0 || !existsSync('/usr/bin/apt-get')) return false;
  console.error("Installing Debian's chromium-headless-shell with apt-get.");
  const env = { DEBIAN_FRONTEND: 'noninteractive' };
  // One unreachable source fails the update, and the package may still be there.
  tryRun('apt-get', ['update', '-qq'], env);
  return tryRun('apt-get', ['install', '-qq', '--no-install-recommends', 'chromium-headless-shell'], env);
}
