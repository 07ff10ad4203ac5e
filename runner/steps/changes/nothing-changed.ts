import type { FileChange } from '../../../lib/changes/file-change.js';
import type { CallState } from '../../../lib/results/result.js';
import { planHash } from '../../../lib/results/shard.js';
import { Call } from '../../call/call.js';
import { listSuite } from '../../playwright/start/list-suite.js';
import type { Done } from '../deliver.js';
import type { ExecutionPlan } from '../plan-execution.js';

/**
 * If `changed` selects no test, how the call ends, with no server started for it. Most pull requests touch no test, so
 * a quick look comes first unless a file that is named like a spec has changed.
 */
export async function ifNothingChanged<Result>(
  { quickLook, controls }: ExecutionPlan,
  toEmptyResult: (callState: CallState) => Result,
): Promise<Done<Result> | undefined> {
  const isEditedSpec = ({ file, isGone, edits }: FileChange): boolean =>
    !isGone && edits.length > 0 && /\.(spec|test)\.[cm]?[jt]sx?$/.test(file);
  if (!quickLook || quickLook.selection.changes?.files.some(isEditedSpec)) return undefined;
  const { result: listed } = await listSuite(quickLook);
  // A suite that loads only after its global set-up fails to list, and gets the real run.
  if ((!listed.ok && listed.status !== 'inconclusive') || listed.tests.length > 0) return undefined;
  const call = new Call(controls);
  call.changedFiles = listed.changedFiles;
  for (const notice of listed.notices)
    if (listed.doubts?.includes(notice)) call.addDoubt(notice);
    else call.addNotice(notice);
  return { result: toEmptyResult(call.close()), planHash: planHash([]) };
}
