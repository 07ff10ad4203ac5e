import type { RunOptions } from '../../options/options.js';
import type { Start } from '../messages.js';
import { toPlaywrightFilter, toPlaywrightPattern } from './filters.js';
import type { Workspace } from './workspace.js';

/** Options that Playwright takes under the same name and with the same value. */
const PLAIN_OPTIONS = [
  'workers',
  'retries',
  'repeatEach',
  'timeout',
  'globalTimeout',
  'maxFailures',
  'fullyParallel',
  'forbidOnly',
  'failOnFlakyTests',
  'headed',
  'ignoreSnapshots',
  'lastFailed',
  'noDeps',
  'debug',
  'output',
  'quiet',
  'updateSnapshots',
] as const satisfies (keyof RunOptions)[];

/** What follows `playwright test`. Each value is joined to its flag, so none can be taken for a flag itself. */
export function playwrightArguments(
  options: RunOptions,
  { cwd, configFile, ownArguments }: Workspace,
  { changes, sharding, only }: Pick<Start, 'changes' | 'sharding' | 'only'>,
): string[] {
  const { files = [], project = [], grep, grepInvert, reporter, trace, playwrightArgs = [] } = options;
  return [
    ...files.map((filter) => toPlaywrightFilter(filter, cwd)),
    ...toFlag('config', configFile),
    ...[project].flat().flatMap((name) => toFlag('project', name)),
    ...toFlag('grep', grep ? toPlaywrightPattern(grep, '`grep`') : undefined),
    ...toFlag('grepInvert', grepInvert ? toPlaywrightPattern(grepInvert, '`grepInvert`') : undefined),
    ...toFlag('shard', sharding?.shard && `${sharding.shard.current}/${sharding.shard.total}`),
    ...toFlag('reporter', reporter && [reporter].flat().join(',')),
    ...toFlag('trace', trace === true ? 'retain-on-failure' : trace),
    ...PLAIN_OPTIONS.flatMap((option) => toFlag(option, options[option])),
    // An empty quarantine is the goal, and a change may touch no test.
    ...toFlag(
      'passWithNoTests',
      options.passWithNoTests || options.quarantine === 'only' || changes !== undefined || only?.length === 0,
    ),
    ...playwrightArgs.slice(0, playwrightArgs.length - ownArguments.length),
  ];
}

/** `repeatEach` and 5 give `--repeat-each=5`. Nothing for an option that is unset or false. */
export function toFlag(option: string, value: string | number | boolean | undefined): string[] {
  if (value === undefined || value === false) return [];
  const flag = `--${option.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
  return [value === true ? flag : `${flag}=${value}`];
}
