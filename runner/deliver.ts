// What a run, a burn-in and a search for races leave behind for CI.

import path from 'node:path';
import { KilnError, messageOf } from '../lib/kiln-error.js';
import type { Judged } from '../lib/results/judged.js';
import { withError } from '../lib/results/result.js';
import { type Bundle, type Ending, startBundle } from '../lib/shards/bundle.js';
import { readRevision } from './history/revision.js';
import type { ExecutionOptions } from './options/options.js';
import type { Workspace } from './playwright/start/workspace.js';
import { writeReportFiles } from './report/report-files.js';
import { type Selection, shardOf } from './selection.js';
import { describeShard } from './shards/describe-shard.js';
import { wantsLastFailed } from './suite/last-failed.js';

/** Makes the call between the two writings of its shard bundle, if it has one, and then writes its reports. */
export async function deliver<Result extends Judged>(
  kind: Bundle['kind'],
  options: ExecutionOptions,
  { workspace, selection }: { workspace: Workspace; selection: Selection },
  call: (bundleFolder: string | undefined) => Promise<{ result: Result; plan?: string } & Ending>,
): Promise<Result> {
  const { cwd, configDir, env } = workspace;
  const shard = shardOf(options, workspace) ?? (options.shardOut ? { current: 1, total: 1 } : undefined);
  const bundle =
    shard && options.shardOut
      ? await startBundle(path.resolve(cwd, options.shardOut), {
          kind,
          shard,
          ...(wantsLastFailed(options) && { partial: true }),
          ...(await describeShard(options, workspace)),
          ...(await readRevision(configDir, env)),
        }).catch((cause: unknown) => {
          throw new KilnError('FILE_ERROR', `\`shardOut\` cannot be written to: ${messageOf(cause)}`, { cause });
        })
      : undefined;
  const { result: bare, plan, ...ending } = await call(bundle?.folder);
  const changedSince = selection.changes?.since;
  let result: Result = {
    ...bare,
    ...(changedSince && { changedSince }),
    ...(shard && { shard: { ...shard, ...(plan && { plan }) } }),
  };
  await bundle?.finish(result, ending).catch((error: unknown) => {
    result = withError(result, { message: `Could not write the shard bundle: ${messageOf(error)}` });
  });
  return writeReportFiles(result, options, workspace);
}
