import { readQuarantine } from '../lib/quarantine/store.js';
import { resolveShard, type Shard } from '../lib/results/shard.js';
import { readTimings } from '../lib/shards/timings.js';
import type { ListOptions } from './options/options.js';
import type { Start } from './playwright/messages.js';
import type { Workspace } from './playwright/start/workspace.js';

export type Selection = Pick<Start, 'quarantine' | 'changes' | 'sharding' | 'only'>;

/** Reads what decides which tests run before Playwright starts, so that a bad file or ref is refused at once. */
export async function readSelection(options: ListOptions, workspace: Workspace): Promise<Selection> {
  const { quarantine = 'include', changed, passWithNoTests = false } = options;
  const { configDir } = workspace;
  const selection: Selection = {};
  const shard = shardOf(options, workspace);
  if (shard) selection.sharding = { shard, timings: await readTimings(configDir) };
  if (quarantine !== 'ignore') {
    selection.quarantine = {
      entries: (await readQuarantine(configDir)).tests,
      ...(quarantine !== 'include' && { side: quarantine }),
    };
  }
  if (changed) {
    // It brings a parser, which no other call should have to load.
    const { readChanges }: typeof import('./changes/read-changes.js') = require('./changes/read-changes.js');
    selection.changes = { ...(await readChanges(changed, workspace)), mayFindNone: passWithNoTests };
  }
  return selection;
}

export function shardOf({ shard }: ListOptions, { env }: Workspace): Shard | undefined {
  return shard === undefined ? undefined : resolveShard(shard, env);
}
