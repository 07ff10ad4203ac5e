import path from 'node:path';
import type { Retention } from '../../lib/history/store.js';
import type { Shard } from '../../lib/results/shard.js';
import type { Bundle } from '../../lib/shards/bundle.js';
import type { Context, ExecutionOptions, OutputOptions } from '../options/command-options.js';
import type { SuitePlan } from '../playwright/start/playwright-process.js';
import { describeShard } from './describe-shard.js';
import { wantsLastFailed } from './last-failed.js';
import { planSuite, shardOf } from './plan-suite.js';

/** What a run, a burn-in and a search for races have in common. */
export interface ExecutionPlan extends SuitePlan {
  context?: Context;
  history: boolean | Retention;
  reports: OutputOptions;
  shard?: Shard;
  /** Where its bundle goes, and what that says of it from the start. */
  bundle?: { folder: string } & Pick<Bundle, 'selection' | 'job' | 'partial'>;
  /** Under `changed`: a listing that shows whether any test is selected. */
  quickLook?: SuitePlan;
}

export async function planExecution<Plan extends SuitePlan>(
  options: ExecutionOptions,
  plan: Plan,
): Promise<Plan & ExecutionPlan> {
  const { context, history = true, junit, markdown, html, shardOut } = options;
  const { cwd, config, env, files, project, grep, grepInvert, noDeps, playwrightArgs, signal, forceSignal } = options;
  const quiet = { cwd, config, env, files, project, grep, grepInvert, noDeps, playwrightArgs, signal, forceSignal };
  const {
    workspace,
    selection: { changes, affected, quarantine },
  } = plan;
  return {
    ...plan,
    context,
    // A shard that will be merged leaves the record to the merge.
    history: !shardOut && history,
    reports: { junit, markdown, html },
    shard: shardOf(options, workspace) ?? (shardOut ? { current: 1, total: 1 } : undefined),
    ...(shardOut && {
      bundle: {
        folder: path.resolve(workspace.cwd, shardOut),
        ...(wantsLastFailed(options) && { partial: true }),
        ...(await describeShard(options, workspace)),
      },
    }),
    quickLook: changes && {
      ...(await planSuite(quiet, { changes, ...(affected && { affected, quarantine }) })),
      twins: false,
    },
  };
}
