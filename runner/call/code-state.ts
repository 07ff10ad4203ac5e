import { readdir, readFile } from 'node:fs/promises';
import path from 'node:path';
import { relativePath } from '../../lib/files/paths.js';
import { gitIn } from '../../lib/processes/git.js';
import { digest } from '../../lib/text/digest.js';

const GIT_TIMEOUT_MS = 30_000;
/** Of files that git does not track, only these count: the rest are mostly what tests and reporters wrote. */
const CODE = /\.([cm]?[jt]sx?|vue|svelte|astro|s?css|html|wasm|py|rb|go|rs|java|jar|class|php|cs|dll|exe)$|(^|\/)\.env/;
const BY_PRODUCT = /(^|\/)(node_modules|test-results|playwright-report|blob-report|\.kiln|\.git|\.?venv)(\/|$)/;

/** A digest for the commit, and for each file that differs from it. Outside a repository, every file does. */
export type CodeState = Record<string, string>;

/** `ownFiles` are those that the call itself writes. */
export async function readCodeState(configDir: string, env: NodeJS.ProcessEnv, ownFiles: string[]): Promise<CodeState> {
  const git = gitIn(configDir, env, GIT_TIMEOUT_MS);
  const [head, status] = await Promise.all([
    git('rev-parse', '--show-toplevel', 'HEAD^{tree}'),
    git('status', '--porcelain', '--no-renames', '--untracked-files=all', '-z'),
  ]);
  const [root, tree] = head?.trim().split(/\r?\n/) ?? [];
  const entries = status?.split('\0').filter(Boolean) ?? [];
  const differing = entries.filter((entry) => !entry.startsWith('??') || isCode(entry.slice(3)));
  const isKnown = root && tree && status !== undefined;
  const files = isKnown ? differing.map((entry) => path.join(root, entry.slice(3))) : await codeIn(configDir);
  const state: CodeState = isKnown ? { 'the commit': tree } : {};
  for (const file of files.filter((each) => !ownFiles.includes(each)))
    state[relativePath(configDir, file)] = await digestOf(file);
  return state;
}

/** The same for the code that git ignores, such as a build. Each ignored folder has one digest. */
export async function readBuildState(
  configDir: string,
  env: NodeJS.ProcessEnv,
  ownFiles: string[],
): Promise<CodeState> {
  const root = (await gitIn(configDir, env, GIT_TIMEOUT_MS)('rev-parse', '--show-toplevel'))?.trim();
  if (!root) return {};
  const git = gitIn(root, env, GIT_TIMEOUT_MS);
  const ignored = await git('ls-files', '-z', '--others', '--ignored', '--exclude-standard', '--directory');
  const state: CodeState = {};
  for (const name of ignored?.split('\0').filter((each) => each && !BY_PRODUCT.test(each)) ?? []) {
    const place = path.join(root, name);
    const files = name.endsWith('/') ? await codeIn(place) : isCode(name) ? [place] : [];
    const digests: string[] = [];
    for (const file of files.filter((each) => !ownFiles.includes(each)))
      digests.push(`${relativePath(root, file)} ${await digestOf(file)}`);
    if (digests.length > 0) state[relativePath(configDir, place)] = digest(digests.sort().join('\n'));
  }
  return state;
}

function isCode(file: string): boolean {
  return CODE.test(file) && !BY_PRODUCT.test(file);
}

function digestOf(file: string): Promise<string> {
  return readFile(file, 'latin1').then(digest, () => 'unreadable');
}

async function codeIn(folder: string): Promise<string[]> {
  const entries = await readdir(folder, { withFileTypes: true }).catch(() => []);
  const files: string[] = [];
  for (const entry of entries.filter(({ name }) => !BY_PRODUCT.test(name))) {
    const file = path.join(folder, entry.name);
    files.push(...(entry.isDirectory() ? await codeIn(file) : CODE.test(entry.name) ? [file] : []));
  }
  return files;
}
