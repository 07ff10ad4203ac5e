import { readFile, realpath } from 'node:fs/promises';
import { codeChangeOf } from '../../../lib/changes/code-change.js';
import { contentKey, findEdits } from '../../../lib/changes/edits.js';
import { featureEdits } from '../../../lib/changes/features.js';
import type { Changes, FileChange } from '../../../lib/changes/file-change.js';
import { hasFunctions } from '../../../lib/changes/functions.js';
import { partsEditedIn } from '../../../lib/changes/helpers/outline.js';
import { isSourceFile, parseSource } from '../../../lib/changes/syntax.js';
import { gitIn } from '../../../lib/processes/git.js';
import type { Workspace } from '../../playwright/start/workspace.js';
import { type Entry, listEntries } from './list-entries.js';
import { type Comparison, findMergeBase, gitError } from './merge-base.js';

const FILES_AT_ONCE = 8;
/** A larger file is generated, and counts as changed throughout. */
const MAX_PARSED_CHARACTERS = 2_000_000;

/** Everything that differs from the merge base: committed, staged, unstaged or untracked. */
export async function readChanges(comparison: Comparison, { configDir, env }: Workspace): Promise<Changes> {
  const git = gitIn(configDir, env);
  const top = await git('rev-parse', '--show-toplevel');
  if (!top)
    throw gitError(
      git.refusal
        ? `\`${comparison.option}\` needs git, which says: ${git.refusal}`
        : `\`${comparison.option}\` needs git and a repository, and ${configDir} is in none. Run \`git init\`, and commit the tests as they were.`,
    );
  const root = await realpath(top.replace(/\r?\n$/, ''));
  const { base, name } = await findMergeBase(git, comparison, env);
  const { entries, ignored } = await listEntries(root, base, env);
  const limit = (await import('p-limit')).default(FILES_AT_ONCE);

  // Git finds renames only among files that it tracks. One that was moved and not yet added is found here.
  const vanished = await Promise.all(
    entries.flatMap((entry) => {
      const { file, was, readBase } = entry;
      if (file || !was || !isSourceFile(was)) return [];
      return limit(async (): Promise<[string, Entry]> => [contentKey((await readBase()) ?? '', was), entry]);
    }),
  );
  const byContent = new Map(vanished);

  const describe = async (file: string, entry: Entry): Promise<FileChange> => {
    const isCode = hasFunctions(file) || file.endsWith('.feature');
    const text = isCode ? await readFile(file, 'utf8').catch(() => undefined) : undefined;
    if (text === undefined || text.length > MAX_PARSED_CHARACTERS)
      return { file, isNew: !entry.was, blob: entry.blob, edits: [[]] };
    const after = text.replace(/^\uFEFF/, '');
    const origin = entry.was || byContent.size === 0 ? entry : (byContent.get(contentKey(after, file)) ?? entry);
    const movedFrom = origin.was === file ? undefined : origin.was;
    const before = movedFrom && !hasFunctions(file) ? undefined : await origin.readBase();
    return {
      file,
      isNew: !origin.was,
      blob: origin.blob,
      ...compare(before, after, file),
      ...(movedFrom && { movedFrom }),
    };
  };
  const files = await Promise.all(entries.flatMap((entry) => (entry.file ? limit(describe, entry.file, entry) : [])));
  // Something may still import them.
  const gone = entries.flatMap(({ file, was, blob }) =>
    was && was !== file ? [{ file: was, isNew: false, isGone: true, blob, edits: [[]] }] : [],
  );
  const differing = files.filter(({ edits, movedFrom }) => edits.length > 0 || movedFrom);
  return { since: name, base, root, ignored, files: [...gone, ...differing] };
}

function compare(
  before: string | undefined,
  after: string,
  file: string,
): Pick<FileChange, 'edits' | 'parts' | 'code'> {
  if (!hasFunctions(file)) return { edits: featureEdits(before, after) };
  const edits = findEdits(before, after, file);
  const [old, now] = edits.length === 0 ? [] : [before ?? '', after].map((each) => parseSource(each, file));
  return { edits, parts: old && now && partsEditedIn(old, now), code: codeChangeOf(before, after, file) };
}
