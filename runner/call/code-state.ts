import { readdir, readFile } from 'node:fs/promises';
import path from 'node:path';
import { relativePath } from '../../lib/files/paths.js';
import { gitIn } from '../../lib/processes/git.js';
import { digest } from '../../lib/text/digest.js';

const GIT_TIMEOUT_MS = 30_000;
/** Of files that git does not track, only these count: the rest are mostly what tests and reporters wrote. */
const CODE = /\.([cm]?[jt]sx?|vue|svelte|astro|s?css|html|py|rb|go|rs|java|php|cs)$/;
const BY_PRODUCT = /(^|\/)(node_modules|test-results|playwright-report|blob-report|\.kiln|\.git)(\/|$)/;

/** A digest for the commit, and for each file that differs from it. Outside a repository, every file does. */
export type CodeState = Record<string, string>;

/** `ignored` are files that the call itself writes. */
export async function readCodeState(configDir: string, env: NodeJS.ProcessEnv, ignored: string[]): Promise<CodeState> {
  const git = gitIn(configDir, env, GIT_TIMEOUT_MS);
  const [head, status] = await Promise.all([
    git('rev-parse', '--show-toplevel', 'HEAD^{tree}'),
    git('status', '--porcelain', '--no-renames', '--untracked-files=all', '-z'),
  ]);
  const [root, tree] = head?.trim().split(/\r?\n/) ?? [];
  const entries = status?.split('\0').filter(Boolean) ?? [];
  const differing = entries.filter(
    (entry) => !entry.startsWith('??') || (CODE.test(entry) && !BY_PRODUCT.test(entry.slice(3))),
  );
  const isKnown = root && tree && status !== undefined;
  const files = isKnown ? differing.map((entry) => path.join(root, entry.slice(3))) : await codeIn(configDir);
  const state: CodeState = isKnown ? { 'the commit': tree } : {};
  for (const file of files.filter((each) => !ignored.includes(each)))
    state[relativePath(configDir, file)] = await readFile(file, 'latin1').then(digest, () => 'unreadable');
  return state;
}

async function codeIn(folder: string): Promise<string[]> {
  const entries = await readdir(folder, { withFileTypes: true }).catch(() => []);
  const files: string[] = [];
  for (const entry of entries.filter(({ name }) => !BY_PRODUCT.test(name))) {
    const file = path.join(folder, entry.name);
    if (entry.isDirectory()) files.push(...(await codeIn(file)));
    else if (CODE.test(entry.name)) files.push(file);
  }
  return files;
}
