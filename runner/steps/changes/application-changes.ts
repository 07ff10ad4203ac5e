// Whether a branch may have changed the application. Only what is known to be the tests' own code does not count.
import { readdir, realpath } from 'node:fs/promises';
import path from 'node:path';
import type { Changes } from '../../../lib/changes/file-change.js';
import { isInside } from '../../../lib/files/paths.js';
import { readTextNow } from '../../../lib/files/read-text.js';
import { gitIn } from '../../../lib/processes/git.js';

const IMPORTS_PLAYWRIGHT = /(from|require\()\s*['"](@playwright\/test|playwright-kiln\/test)['"]/;
const NEVER_RUNS = /\.md$|[\\/]kiln\.\w+\.json$/;
const NAMED_AS_SPEC = /\.(spec|test|e2e|setup)\.[cm]?[jt]sx?$/;

/** The changed files that anything but a test may use. A file is the tests' own if it imports Playwright, or only such files name it. */
export async function applicationChanges({ root, files }: Changes, env: NodeJS.ProcessEnv): Promise<string[]> {
  const git = gitIn(root, env);
  const isTestCode = async (file: string, met: Set<string>): Promise<boolean> => {
    if (met.has(file) || NAMED_AS_SPEC.test(file) || IMPORTS_PLAYWRIGHT.test(readTextNow(file) ?? '')) return true;
    met.add(file);
    const { name, dir } = path.parse(file);
    const found = await git('grep', '-lIFwz', '--untracked', '-e', name === 'index' ? path.basename(dir) : name);
    const users = (found?.split('\0') ?? []).filter(Boolean).map((each) => path.resolve(root, each));
    const others = users.filter((user) => user !== file && !NEVER_RUNS.test(user));
    for (const user of others) if (!(await isTestCode(user, met))) return false;
    return others.length > 0;
  };
  const changed: string[] = [];
  for (const { file } of files) if (!NEVER_RUNS.test(file) && !(await isTestCode(file, new Set()))) changed.push(file);
  return changed;
}

/** One of these files that lies in a package which is linked into one of these node_modules, as a workspace's are. */
export async function linkedAmong(files: string[], modules: string[]): Promise<string | undefined> {
  const folders = [...modules];
  for (const folder of folders) {
    for (const entry of await readdir(folder, { withFileTypes: true }).catch(() => [])) {
      const place = path.join(folder, entry.name);
      if (entry.name.startsWith('@') && modules.includes(folder)) folders.push(place);
      const target = entry.isSymbolicLink() && (await realpath(place).catch(() => undefined));
      const linked = target && files.find((file) => isInside(target, file));
      if (linked) return linked;
    }
  }
  return undefined;
}
