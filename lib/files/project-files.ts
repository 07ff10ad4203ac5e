import { readdir } from 'node:fs/promises';
import path from 'node:path';
import { gitIn } from '../processes/git.js';

const GIT_LIMIT_MS = 30_000;
const MAX_FOLDERS = 5000;

/** Relative to `folder`: the files of its repository and its submodules that git does not ignore. With no repository, as in many a container, those below it. */
export async function projectFiles(folder: string): Promise<string[]> {
  const git = gitIn(folder, process.env, GIT_LIMIT_MS);
  const lists = await Promise.all([
    git('ls-files', '-z', '--cached', '--recurse-submodules', '--', ':/'),
    git('ls-files', '-z', '--others', '--exclude-standard', '--', ':/'),
  ]);
  const listed = lists.join('');
  return listed ? listed.split('\0') : filesBelow(folder);
}

async function filesBelow(root: string): Promise<string[]> {
  const [files, folders]: [string[], string[]] = [[], ['']];
  for (const folder of folders) {
    for (const entry of await readdir(path.join(root, folder), { withFileTypes: true }).catch(() => [])) {
      const isOwn = entry.name !== 'node_modules' && !entry.name.startsWith('.');
      if (entry.isFile()) files.push(folder + entry.name);
      else if (entry.isDirectory() && isOwn && folders.length < MAX_FOLDERS) folders.push(`${folder}${entry.name}/`);
    }
  }
  return files;
}
