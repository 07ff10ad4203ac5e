// Earlier releases, of Kiln and of Playwright.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { execa } from 'execa';
import { root } from './project.mjs';

/** What speed is measured against. */
export const LAST_RELEASE = '07264c8';

let built: Promise<string> | undefined;

/** Builds that release from this repository's history, once, and resolves to the script of its command. */
export function releasedScript(): Promise<string> {
  built ??= build();
  return built;
}

async function build(): Promise<string> {
  const cwd = mkdtempSync(path.join(tmpdir(), 'kiln-release-'));
  process.on('exit', () => rmSync(cwd, { recursive: true, force: true }));
  await execa('git', ['clone', '--quiet', '--shared', '--no-checkout', root, cwd]);
  await execa('git', ['checkout', '--quiet', LAST_RELEASE], { cwd });
  await execa('node', ['scripts/set-up.mjs'], { cwd });
  return path.join(cwd, 'dist/runner/cli/main.js');
}

/** Installs that version in a temporary folder, for as long as it is used. */
export async function withPlaywright<Value>(version: string, use: (folder: string) => Promise<Value>): Promise<Value> {
  const folder = mkdtempSync(path.join(tmpdir(), 'kiln-playwright-'));
  try {
    await execa('npm', [
      'install',
      `--prefix=${folder}`,
      '--ignore-scripts',
      '--no-audit',
      `@playwright/test@${version}`,
    ]);
    return await use(folder);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
