import { toFlag, toFlags } from '../../lib/text/to-flag.js';
import type { OptionsOf } from '../options/option.js';
import { PLAYWRIGHT_OPTIONS } from '../options/playwright-options.js';
import type { ListOptions } from '../options/suite-options.js';
import type { Selection } from '../playwright/channels/run-channel.js';
import { toPlaywrightFilter, toPlaywrightPattern } from '../playwright/start/filters.js';
import type { Workspace } from '../playwright/start/workspace.js';

export type ArgumentOptions = ListOptions & OptionsOf<typeof PLAYWRIGHT_OPTIONS>;

/** What follows `playwright test`. Each value is joined to its flag, so none can be taken for a flag itself. */
export function playwrightArguments(
  options: ArgumentOptions,
  { cwd, configFile, ownArguments }: Workspace,
  { changes, sharding, only }: Selection,
): string[] {
  const { files = [], project = [], grep, grepInvert, reporter, trace, playwrightArgs = [] } = options;
  const spelled = {
    ...options,
    reporter: reporter && [reporter].flat().join(','),
    trace: trace === true ? 'retain-on-failure' : trace,
  };
  // An empty quarantine is the goal, and a change may touch no test.
  const mayFindNone = options.quarantine === 'only' || changes !== undefined || only?.length === 0;
  return [
    ...files.map((filter) => toPlaywrightFilter(filter, cwd)),
    ...toFlag('config', configFile),
    ...[project].flat().flatMap((name) => toFlag('project', name)),
    ...toFlag('grep', grep ? toPlaywrightPattern(grep, '`grep`') : undefined),
    ...toFlag('grepInvert', grepInvert ? toPlaywrightPattern(grepInvert, '`grepInvert`') : undefined),
    ...toFlag('shard', sharding?.shard && `${sharding.shard.current}/${sharding.shard.total}`),
    ...toFlags([...Object.keys(PLAYWRIGHT_OPTIONS), 'noDeps'], spelled),
    ...toFlag('passWithNoTests', options.passWithNoTests || mayFindNone),
    ...playwrightArgs.slice(0, playwrightArgs.length - ownArguments.length),
  ];
}
