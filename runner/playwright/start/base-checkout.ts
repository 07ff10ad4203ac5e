import { mkdir, mkdtemp, realpath, rm, stat, symlink } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import path from 'node:path';
import type { Changes } from '../../../lib/changes/file-change.js';
import { isInside } from '../../../lib/files/paths.js';
import { messageOf } from '../../../lib/kiln-error.js';
import { gitIn } from '../../../lib/processes/git.js';
import { firstLine } from '../../../lib/results/error-signature.js';
import { findWorkspace, type Workspace } from './workspace.js';

/**
 * Does some work on the merge base, or says why it cannot. The base is checked out in a temporary folder, which borrows the
 * `ignored` files, such as node_modules. The repository itself is not touched.
 */
export async function withBaseCheckout<Value>(
  { root, base, ignored }: Pick<Required<Changes>, 'root' | 'base' | 'ignored'>,
  { cwd, configFile }: Pick<Workspace, 'cwd' | 'configFile'>,
  work: (workspace: Workspace) => Promise<Value>,
): Promise<Value | string> {
  const folder = await realpath(await mkdtemp(path.join(tmpdir(), 'kiln-base-')));
  const inCopy = (file: string): string => path.join(folder, 'tree', path.relative(root, file));
  try {
    await mkdir(inCopy(root));
    const git = gitIn(root, {
      ...process.env,
      GIT_LFS_SKIP_SMUDGE: '1',
      GIT_WORK_TREE: inCopy(root),
      GIT_INDEX_FILE: path.join(folder, 'index'),
    });
    if ((await git('read-tree', '--reset', '-u', '--no-recurse-submodules', base)) === undefined)
      return git.refusal ?? 'git could not check it out';
    for (const file of ignored) if (path.basename(file) !== '.kiln') await borrow(file, inCopy(file));
    await borrowModulesAbove(root, folder);
    return await work(findWorkspace({ cwd: inCopy(isInside(root, cwd) ? cwd : root), config: inCopy(configFile) }));
  } catch (error) {
    return firstLine(messageOf(error));
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}

async function borrow(file: string, link: string): Promise<void> {
  const stats = await stat(file).catch(() => undefined);
  // The base may have a file of that name, or lack its folder.
  if (stats) await symlink(file, link, stats.isDirectory() ? 'junction' : 'file').catch(() => {});
}

/** The nearest node_modules above the repository, which Node would find from inside it. */
async function borrowModulesAbove(root: string, folder: string): Promise<void> {
  for (let above = path.dirname(root); above !== path.dirname(above); above = path.dirname(above))
    await borrow(path.join(above, 'node_modules'), path.join(folder, 'node_modules'));
}
