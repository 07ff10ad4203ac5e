import { readFile, realpath } from 'node:fs/promises';
import path from 'node:path';
import { contentKey, findEdits } from '../../lib/changes/edits.js';
import type { FileChange } from '../../lib/changes/file-change.js';
import { isSourceFile } from '../../lib/changes/syntax.js';
import { type Git, gitIn } from '../git.js';
import type { Workspace } from '../playwright/start/workspace.js';
import { findMergeBase, gitError } from './merge-base.js';

const FILES_AT_ONCE = 8;
/** A larger file is generated, and counts as changed throughout. */
const MAX_PARSED_CHARACTERS = 2_000_000;

export interface Changes {
  /** The ref, as a person would name it. */
  since: string;
  files: FileChange[];
}

interface Entry {
  file: string;
  /** Its path at the merge base, if it was there. */
  was?: string;
}

/** Everything that differs from the merge base: committed, staged, unstaged or untracked. */
export async function readChanges(ref: string | true, { configDir, env }: Workspace): Promise<Changes> {
  const top = await gitIn(configDir, env)('rev-parse', '--show-toplevel');
  if (!top)
    throw gitError(
      `\`changed\` needs git and a repository, and ${configDir} is in none. Run \`git init\`, and commit the tests as they were.`,
    );
  const root = await realpath(top.replace(/\r?\n$/, ''));
  const git = gitIn(root, env);
  const { base, name } = await findMergeBase(git, ref === true ? undefined : ref, env);
  const { entries, deleted, moved } = await listEntries(git, base);
  const limit = (await import('p-limit')).default(FILES_AT_ONCE);
  const textAtBase = (file: string): Promise<string | undefined> =>
    git('cat-file', 'blob', `${base}:${file}`).then((text) => text?.replace(/^\uFEFF/, ''));

  // Git finds renames only among files that it tracks. One that was moved and not yet added is found here.
  const vanished = await Promise.all(
    deleted.filter(isSourceFile).map((file) => limit(async () => ({ file, text: (await textAtBase(file)) ?? '' }))),
  );
  const byContent = new Map(vanished.map(({ file, text }) => [contentKey(text, file), file]));

  const describe = async ({ file, was }: Entry): Promise<FileChange> => {
    const absolute = path.join(root, file);
    const text = isSourceFile(file) ? await readFile(absolute, 'utf8').catch(() => undefined) : undefined;
    if (text === undefined || text.length > MAX_PARSED_CHARACTERS) return { file: absolute, isNew: !was, edits: [[]] };
    const after = text.replace(/^\uFEFF/, '');
    const origin = was ?? (byContent.size > 0 ? byContent.get(contentKey(after, file)) : undefined);
    return { file: absolute, isNew: !origin, edits: findEdits(origin && (await textAtBase(origin)), after, file) };
  };
  const files = await Promise.all(entries.map((entry) => limit(describe, entry)));
  // Something may still import them.
  const gone = [...deleted, ...moved].map((file) => ({
    file: path.join(root, file),
    isNew: false,
    isGone: true,
    edits: [[]],
  }));
  return { since: name, files: [...gone, ...files.filter(({ edits }) => edits.length > 0)] };
}

async function listEntries(git: Git, base: string): Promise<{ entries: Entry[]; deleted: string[]; moved: string[] }> {
  const [diff, untracked] = await Promise.all([
    git('diff', '--name-status', '--find-renames', '--no-ext-diff', '-z', base, '--'),
    git('ls-files', '--others', '--exclude-standard', '--exclude=node_modules', '--exclude=test-results', '-z'),
  ]);
  if (diff === undefined || untracked === undefined)
    throw gitError(`Git could not compare with ${base}. Run \`git diff ${base}\` to see why.`);
  const entries: Entry[] = untracked.split('\0').flatMap((file) => (file ? [{ file }] : []));
  const [deleted, moved]: [string[], string[]] = [[], []];
  const fields = diff.split('\0').values();
  for (const status of fields) {
    const was = fields.next().value;
    if (!was) break;
    const file = (/^[RC]/.test(status) && fields.next().value) || was;
    if (status.startsWith('R')) moved.push(was);
    if (status === 'D') deleted.push(was);
    else if (status !== 'R100') entries.push({ file, was: status === 'A' ? undefined : was });
  }
  return { entries, deleted, moved };
}
