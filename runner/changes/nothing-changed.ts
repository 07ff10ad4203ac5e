import type { Circumstances } from '../../lib/results/result.js';
import { Journal } from '../journal.js';
import type { ListOptions } from '../options/options.js';
import type { Selection } from '../selection.js';
import { listWith } from '../suite/list-tests.js';

/**
 * If `changed` selects no test, how the call ends, with no server started for it. Most pull requests touch no test, so
 * a quick look comes first unless a file that is named like a spec has changed.
 */
export async function ifNothingChanged(options: ListOptions, selection: Selection): Promise<Circumstances | undefined> {
  const { changes } = selection;
  if (
    !changes ||
    changes.files.some(
      ({ file, isGone, edits }) => !isGone && edits.length > 0 && /\.(spec|test)\.[cm]?[jt]sx?$/.test(file),
    )
  )
    return undefined;
  const { cwd, config, env, files, project, grep, grepInvert, noDeps, playwrightArgs, signal, forceSignal } = options;
  const quiet = { cwd, config, env, files, project, grep, grepInvert, noDeps, playwrightArgs, signal, forceSignal };
  const listed = await listWith(quiet, { twins: false, selection: { changes } });
  // A suite that loads only after its global set-up fails to list, and gets the real run.
  if ((!listed.ok && listed.status !== 'inconclusive') || listed.tests.length > 0) return undefined;
  const journal = new Journal(options);
  for (const notice of listed.notices)
    if (listed.doubts?.includes(notice)) journal.addDoubt(notice);
    else journal.addNotice(notice);
  return journal.close();
}
