import { readQuarantine } from '../../lib/quarantine/store.js';
import { resolveShard, type Shard } from '../../lib/results/shard.js';
import { readTimings } from '../../lib/shards/timings.js';
import { invalid } from '../options/check-options.js';
import type { ListOptions } from '../options/suite-options.js';
import type { Selection } from '../playwright/channels/run-channel.js';
import type { SuitePlan } from '../playwright/start/playwright-process.js';
import { findWorkspace, type Workspace } from '../playwright/start/workspace.js';
import { type ArgumentOptions, playwrightArguments } from './playwright-arguments.js';

/**
 * Resolves checked options into what Playwright is started with. `given` stands in for their selection.
 * @throws {KilnError} For a bad filter, file or ref, or a missing config or Playwright.
 */
export async function planSuite(options: ArgumentOptions, given?: Selection): Promise<SuitePlan> {
  const { onEvent, signal, forceSignal, project = [] } = options;
  const workspace = findWorkspace(options);
  const selection = given ?? (await readSelection(options, workspace));
  // A project that is named alone would lose its quarantined tests to a twin that is not selected, so it gets none.
  const names = [project].flat();
  const selectsTwins = names.every((name) => name.endsWith('*')) || names.some((name) => /quarantine/i.test(name));
  return {
    workspace,
    selection,
    args: playwrightArguments(options, workspace, selection),
    twins: selectsTwins && options.quarantine !== 'ignore',
    controls: { onEvent, signal, forceSignal },
  };
}

/** Reads what decides which tests run before Playwright starts, so that a bad file or ref is refused at once. */
export async function readSelection(options: ListOptions, workspace: Workspace): Promise<Selection> {
  const { quarantine = 'include', changed, affected, passWithNoTests = false } = options;
  if (changed && affected) throw invalid('`affected` includes `changed`. Give only one.');
  const ref = affected || changed;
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
  if (affected) selection.affected = {};
  if (ref) {
    // It brings a parser, which no other call should have to load.
    const { readChanges }: typeof import('./changes/read-changes.js') = require('./changes/read-changes.js');
    const option = affected ? 'affected' : 'changed';
    const changes = await readChanges({ option, ref: ref === true ? undefined : ref }, workspace);
    selection.changes = { ...changes, mayFindNone: passWithNoTests };
  }
  return selection;
}

export function shardOf({ shard }: ListOptions, { env }: Workspace): Shard | undefined {
  return shard === undefined ? undefined : resolveShard(shard, env);
}
