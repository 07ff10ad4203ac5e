// Lists the suite as the merge base declares it. Playwright is shown the old texts from memory, so nothing is checked out.
import type { FileChange } from '../../../lib/changes/file-change.js';
import { isSourceFile } from '../../../lib/changes/syntax.js';
import { messageOf } from '../../../lib/kiln-error.js';
import { gitIn } from '../../../lib/processes/git.js';
import { firstLine } from '../../../lib/results/error-signature.js';
import type { TestRef } from '../../../lib/results/test-ref.js';
import { listSuite } from '../start/list-suite.js';
import { type Texts, withDraft } from '../start/with-draft.js';
import { findWorkspace } from '../start/workspace.js';

/** Paths are absolute. */
export interface LoadedFiles {
  specs: Set<string>;
  /** All that the config and the specs import, or read as they load. */
  others: Set<string>;
}

/** Or why they cannot be listed. A listing starts no server and no set-up. */
export async function listBase(
  changes: FileChange[],
  loaded: LoadedFiles,
  config: string,
): Promise<TestRef[] | string> {
  try {
    const workspace = findWorkspace({ config });
    const args = [`--config=${workspace.configFile}`, '--project=*', '--pass-with-no-tests'];
    const { value } = await withDraft(workspace, await oldTextsOf(changes, loaded), (added) => {
      // A build that the config starts as it loads must not be made from the old texts.
      const env = { ...workspace.env, ...added, KILN_DRAFT_PARENT: String(process.pid) };
      return listSuite({ workspace: { ...workspace, env }, args, selection: {}, twins: false, controls: {} });
    });
    const { ok, tests, errors, status } = value.result;
    return ok ? tests : firstLine(errors[0]?.message ?? status);
  } catch (error) {
    return firstLine(messageOf(error));
  }
}

async function oldTextsOf(changes: FileChange[], { specs, others }: LoadedFiles): Promise<Texts> {
  const texts: Texts = [];
  for (const { file, isNew, isGone, movedFrom, blob } of changes) {
    const isWanted = specs.has(file) || others.has(file) || (isGone && isSourceFile(file));
    if (isNew && !movedFrom && !specs.has(file)) texts.push([file, null]);
    if (isNew && specs.has(file)) texts.push([file, '']);
    if (!isWanted || movedFrom || !blob) continue;
    const text = await gitIn(blob.repository, process.env)('cat-file', 'blob', blob.name);
    if (text === undefined) throw new Error(`Git cannot read ${blob.name}.`);
    texts.push([file, text]);
  }
  return texts;
}
