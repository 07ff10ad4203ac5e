import path from 'node:path';
import type { FileChange } from '../../../lib/changes/file-change.js';
import { gitIn } from '../../../lib/processes/git.js';
import { gitError } from './merge-base.js';

/** A file that differs from the base. Paths are absolute. */
export interface Entry {
  /** Absent if it was deleted. */
  file?: string;
  /** Its path at the base, if it was there. */
  was?: string;
  blob: FileChange['blob'];
  readBase(): Promise<string | undefined>;
}

export interface Entries {
  entries: Entry[];
  /** Files and folders that git does not follow, and so cannot compare. */
  ignored: string[];
}

const SUBMODULE_MODE = '160000';
const NOT_SOURCE = ['--exclude=node_modules', '--exclude=test-results', '--exclude=.kiln'];

/** All that differs in this repository and its submodules. With no `base`, every file is new. */
export async function listEntries(root: string, base: string | undefined, env: NodeJS.ProcessEnv): Promise<Entries> {
  const git = gitIn(root, env);
  const names = async (...args: string[]): Promise<string[]> => {
    const output = await git(...args.slice(0, 1), '-z', ...args.slice(1));
    if (output === undefined) throw gitError(`Git could not compare ${root} with ${base}: ${git.refusal}`);
    return output.split('\0').filter(Boolean);
  };
  const [diff, untracked, ignored, staged] = await Promise.all([
    base ? names('diff', '--name-status', '--find-renames', '--no-ext-diff', '--ignore-submodules', base, '--') : [],
    names('ls-files', '--others', ...(base ? [] : ['--cached']), '--exclude-standard', ...NOT_SOURCE),
    names('ls-files', '--others', '--ignored', '--exclude-standard', '--directory'),
    names('ls-files', '--stage'),
  ]);
  const absolute = (name: string): string => path.resolve(root, name);
  const entryOf = (file: string | undefined, was?: string): Entry => ({
    file: file && absolute(file),
    was: was && absolute(was),
    blob: was === undefined ? undefined : { repository: root, name: `${base}:${was}` },
    readBase: async () => was && (await git('cat-file', 'blob', `${base}:${was}`))?.replace(/^\uFEFF/, ''),
  });
  // A repository inside this one that is no submodule is listed as a folder.
  const nested = untracked.filter((name) => name.endsWith('/'));
  const found: Entries = {
    entries: untracked.filter((name) => !name.endsWith('/')).map((name) => entryOf(name)),
    ignored: [...ignored, ...nested].map(absolute),
  };
  const fields = diff.values();
  for (const status of fields) {
    const was = fields.next().value;
    const file = (/^[RC]/.test(status) && fields.next().value) || was;
    found.entries.push(entryOf(status === 'D' ? undefined : file, status === 'A' ? undefined : was));
  }

  for (const line of staged.filter((each) => each.startsWith(SUBMODULE_MODE))) {
    const name = line.slice(line.indexOf('\t') + 1);
    const inner = gitIn(absolute(name), env);
    // One that is not checked out is an empty folder of this repository.
    if ((await inner('rev-parse', '--show-prefix'))?.trim() !== '') continue;
    const pinned = base && (await git('rev-parse', '--verify', '--quiet', `${base}:${name}`))?.trim();
    // A shallow submodule may lack the commit, and then all of it counts as new.
    const isThere = pinned && (await inner('cat-file', '-e', `${pinned}^{commit}`)) !== undefined;
    const within = await listEntries(absolute(name), isThere ? pinned : undefined, env);
    found.entries.push(...within.entries);
    found.ignored.push(...within.ignored);
  }
  return found;
}
