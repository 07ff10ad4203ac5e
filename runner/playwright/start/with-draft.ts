import { randomBytes } from 'node:crypto';
import { realpath, rm, writeFile } from 'node:fs/promises';
import path from 'node:path';
import { markInUse } from '../../../lib/files/in-use.js';
import { makeKilnFolder } from '../../../lib/files/kiln-folder.js';
import type { Workspace } from './workspace.js';

/** Does some work in a workspace whose Playwright sees these texts in place of the saved files. Paths are absolute. */
export async function withDraft<Value>(
  workspace: Workspace,
  texts: [file: string, text: string][],
  work: (workspace: Workspace) => Promise<Value>,
): Promise<Value> {
  const store = path.join(await makeKilnFolder(workspace.configDir, 'drafts'), randomBytes(6).toString('hex'));
  const unmark = await markInUse(store);
  try {
    const real = await Promise.all(texts.map(async ([file, text]) => [await realpath(file).catch(() => file), text]));
    await writeFile(store, JSON.stringify([...texts, ...real]));
    const preload = `--require ${JSON.stringify(require.resolve('../private/draft-preload.js'))}`;
    const NODE_OPTIONS = `${workspace.env.NODE_OPTIONS ?? ''} ${preload}`.trim();
    return await work({ ...workspace, env: { ...workspace.env, NODE_OPTIONS, KILN_DRAFT: store } });
  } finally {
    await rm(store, { force: true });
    await unmark();
  }
}
