// What a run, a burn-in and a search for races leave behind for CI.

import { KilnError, messageOf } from '../../lib/kiln-error.js';
import type { Judged } from '../../lib/results/judged.js';
import { withError } from '../../lib/results/result.js';
import { type Bundle, type Ending, startBundle } from '../../lib/shards/bundle.js';
import { readRevision } from '../call/revision.js';
import type { ExecutionPlan } from './plan-execution.js';
import { writeReportFiles } from './report-files.js';

type OpenBundle = Awaited<ReturnType<typeof startBundle>>;

/** What a command's own work gives. `planHash` is the same on all shards that belong together. */
export interface Done<Result> extends Ending {
  result: Result;
  planHash?: string;
}

/** A bundle is written before the call too, so that a merge knows of a shard that died. */
export async function openBundle(
  kind: Bundle['kind'],
  { bundle, shard, workspace }: ExecutionPlan,
): Promise<OpenBundle | undefined> {
  if (!bundle || !shard) return undefined;
  const { folder, ...about } = bundle;
  const revision = await readRevision(workspace.configDir, workspace.env);
  return startBundle(folder, { kind, shard, ...about, ...revision }).catch((cause: unknown) => {
    throw new KilnError('FILE_ERROR', `\`shardOut\` cannot be written to: ${messageOf(cause)}`, { cause });
  });
}

/** Completes the result and its bundle, and writes its reports. */
export async function deliver<Result extends Judged>(
  { result: bare, planHash: plan, ...ending }: Done<Result>,
  { selection, shard, reports, workspace }: ExecutionPlan,
  bundle: OpenBundle | undefined,
): Promise<Result> {
  const changedSince = selection.changes?.since;
  let result: Result = {
    ...bare,
    ...(changedSince && { changedSince }),
    ...(shard && { shard: { ...shard, ...(plan && { plan }) } }),
  };
  await bundle?.finish(result, ending).catch((error: unknown) => {
    result = withError(result, { message: `Could not write the shard bundle: ${messageOf(error)}` });
  });
  return writeReportFiles(result, reports, workspace);
}
