import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { execa } from 'execa';
import { root } from './project.mjs';

export const RELEASE = '813b56a';

/** Builds Kiln's last release from this repository's history, and lends the script of its command. */
export async function withRelease<Value>(use: (script: string) => Promise<Value>): Promise<Value> {
  const cwd = await mkdtemp(path.join(tmpdir(), 'kiln-release-'));
  try {
    await execa('git', ['clone', '--quiet', '--shared', '--no-checkout', root, cwd]);
    await execa('git', ['checkout', '--quiet', RELEASE], { cwd });
    await execa('node', ['scripts/set-up.mjs'], { cwd });
    return await use(path.join(cwd, 'dist/runner/cli/main.js'));
  } finally {
    await rm(cwd, { recursive: true, force: true });
  }
}
