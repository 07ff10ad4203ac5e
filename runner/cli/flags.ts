// Flags are only read here. The API checks their values, so both give the same errors.
import { type Command, Option } from 'commander';

/** Every command has these. */
export function addCommonFlags(command: Command): Command {
  return command
    .option('-c, --config <file>', "Playwright's config file, or its folder")
    .option('--json', 'print the result as JSON, alone on stdout');
}

export function addDryRunFlag(command: Command): Command {
  return command.option('--dry-run', 'say what would change, and write nothing');
}

export function addKeepRunsFlag(command: Command): Command {
  return command.option('--keep-runs <count>', 'how many runs the history holds (default: 500)', toNumber);
}

export function addSelectionFlags(command: Command): Command {
  return command
    .argument('[filter...]', 'a spec file, file:line, or a pattern for file paths')
    .optionsGroup('Selection:')
    .option('--project <name>', 'only this project; may be repeated, and may contain *', collect)
    .option('-g, --grep <pattern>', 'only tests whose title or tags match')
    .option('-G, --grep-invert <pattern>', 'only tests whose title and tags do not match');
}

export function addListFlags(command: Command): Command {
  return addSelectionFlags(command)
    .option('--quarantine <mode>', 'include (default), skip or only quarantined tests; or ignore the quarantine')
    .option(
      '--changed [ref]',
      'only tests that changed since the merge base with this ref, by default the target branch',
    )
    .option('--no-deps', 'leave out setup and teardown projects')
    .option('--pass-with-no-tests', 'succeed when nothing is selected');
}

export function addExecutionFlags(command: Command): Command {
  return addBehaviourFlags(addHistoryFlags(command))
    .option('--global-timeout <ms>', 'for the whole command', toNumber)
    .option('--forbid-only', 'fail if test.only is used');
}

export function addLabFlags(command: Command): Command {
  return addBehaviourFlags(
    command.optionsGroup('Time:').option('--budget <time>', 'stop after this long, such as 5m, and say what is known'),
  ).option('--no-deps', 'leave out setup and teardown projects');
}

export function addExperimentFlags(command: Command): Command {
  return command
    .optionsGroup('The experiment:')
    .option('--after <test>', 'run this first, given as file:line or an id; may be repeated', collect)
    .option('--beside <test>', 'run this meanwhile; may be repeated', collect)
    .option('--delay <request>', 'delay this, such as "GET /api/cart"; may be repeated', collect)
    .option('--late <kind:name>', 'make this late, as a race names it; may be repeated', collect)
    .option('--delay-ms <ms>', 'by this long (default: 1000, or 500 for --late)', toNumber)
    .option('--cpu-rate <times>', "slow the page's CPU this many times", toNumber)
    .option('--worker-env <NAME=value>', 'for workers and their browsers; may be repeated', collect)
    .option('--repeat-each <count>', 'give up after this many passes (default: 20)', toNumber);
}

export function addHtmlFlag(command: Command): Command {
  return command.optionsGroup('Reports:').option('--html <file>', 'write a self-contained page');
}

function addBehaviourFlags(command: Command): Command {
  return command
    .optionsGroup('As in Playwright:')
    .option('-j, --workers <count>', 'a number, or a share of the cores such as 50%', toNumber)
    .option('--timeout <ms>', 'for each test', toNumber)
    .option('--trace [mode]', 'record traces; with no mode, keep those of failures')
    .option('--last-failed', 'only the tests that failed in the last run')
    .option('--headed', 'show the browser')
    .option('--fully-parallel', 'run the tests of a file in parallel')
    .option('--ignore-snapshots', 'skip screenshot and snapshot expectations');
}

export function addRunFlags(command: Command): Command {
  return command
    .option('--retries <count>', 'retry a failed test up to this often', toNumber)
    .option('--repeat-each <count>', 'run each test this often', toNumber)
    .option('--max-failures <count>', 'stop after this many failed tests', toNumber)
    .addOption(new Option('-x', 'stop after the first failed test').implies({ maxFailures: 1 }))
    .option('--fail-on-flaky-tests', 'fail if a test passes only on retry')
    .option('--debug', "open Playwright's inspector")
    .option('--reporter <names>', "replace the config's reporters")
    .option('--output <folder>', 'for artifacts')
    .option('--quiet', 'hide what tests print')
    .option('-u, --update-snapshots [mode]', 'with no mode, those that changed');
}

export function addMarginFlag(command: Command): Command {
  return command.optionsGroup('Races:').option('--margin <ms>', 'the longest delay to try (default: 500)', toNumber);
}

export function addRaceFlags(command: Command): Command {
  return addMarginFlag(command)
    .option('--budget <time>', 'stop after this long, such as 90s or 5m, and say what is known')
    .option('--max-failures <count>', 'stop after this many racy, flaky or broken tests', toNumber)
    .addOption(new Option('-x', 'stop at the first such test').implies({ maxFailures: 1 }));
}

export function addBurnInFlags(command: Command): Command {
  return addMarginFlag(command.optionsGroup('Races:').option('--races', 'look for races first, and repeat what held'))
    .optionsGroup('Evidence:')
    .option(
      '--max-flake-rate <rate>',
      'run until a clean test is shown to fail less often than this (default: 5%)',
      toShare,
    )
    .option('--confidence <level>', 'how sure that is (default: 95%)', toShare)
    .option('--repeat-each <count>', 'run each test exactly this often instead', toNumber)
    .option('--budget <time>', 'stop after this long, such as 90s or 5m, and report the bounds reached')
    .option(
      '--indirect-share <share>',
      'of the runs, for a test that --changed reaches only through an import (default: 20%)',
      toShare,
    )
    .option('--stress [conditions]', 'do two runs in three under network or cpu stress, or both', (text) =>
      text.split(','),
    )
    .option('--seed <number>', 'replay the stress of an earlier burn-in', toNumber)
    .option('--fresh', 'start a new worker for every run')
    .option('--max-failures <count>', 'stop after this many flaky or broken tests', toNumber)
    .addOption(new Option('-x', 'stop at the first flaky or broken test').implies({ maxFailures: 1 }));
}

export function addShardFlag(command: Command): Command {
  return command.optionsGroup('CI:').option('--shard <current/total>', 'do one part of the work, such as 2/5; or auto');
}

export function addShardOutFlag(command: Command): Command {
  return command.option('--shard-out <folder>', 'leave a bundle here for kiln merge');
}

export function addReportFlags(command: Command): Command {
  return addHtmlFlag(command)
    .option('--junit <file>', 'write JUnit XML')
    .option('--markdown <file>', 'write Markdown for a pull-request comment');
}

export function addMergeFlags(command: Command): Command {
  return addHistoryFlags(command.argument('<folder>', "where the shards' bundles are"))
    .optionsGroup("Playwright's reports:")
    .option('--reporter <names>', "in place of the config's reporters")
    .option('--no-reporter', 'write none');
}

export function addTargetFlags(command: Command): Command {
  return command
    .option('--target <time>', 'how long the slowest shard may take, such as 10m')
    .option('--tests-per-shard <count>', 'go by count instead', toNumber)
    .option('--max <count>', 'the most shards (default: 256)', toNumber)
    .option('-j, --workers <count>', "on each shard, if not the config's", toNumber)
    .option('--fully-parallel', 'if the shards will run with it');
}

function addHistoryFlags(command: Command): Command {
  return addKeepRunsFlag(command.optionsGroup('History:')).option('--no-history', 'keep this out of the history');
}

export function addProfileFlags(command: Command): Command {
  return command
    .option('--mermaid', 'print the graph as a Mermaid flowchart')
    .option('--max-depth <layers>', 'fail if a chain has more of your own fixtures than this', toNumber);
}

export function addEntryFlags(command: Command): Command {
  return command
    .optionsGroup('The entry:')
    .option('--reason <text>', 'why it is quarantined (required)')
    .option('--owner <name>', 'who will fix it')
    .option('--ticket <reference>', 'where that is tracked')
    .option('--expires <YYYY-MM-DD>', 'the last day before it blocks again');
}

export function addPolicyFlags(command: Command): Command {
  return command
    .optionsGroup('Policy:')
    .option('--retry-passes <count>', 'a test enters after passing only on retry this often (default: 2)', toNumber)
    .option('--window <runs>', 'in this many of its latest runs (default: 50)', toNumber)
    .option('--max-share <share>', 'of the suite, beyond which no test enters (default: 10%)', toShare);
}

function collect(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

/** Anything else is left as typed, for the error to quote. */
function toNumber(text: string): number | string {
  return /^-?(\d+|\d*\.\d+)$/.test(text) ? Number(text) : text;
}

function toShare(text: string): number | string {
  const value = toNumber(text.replace(/%$/, ''));
  if (typeof value === 'string') return text;
  return text.endsWith('%') ? Number((value / 100).toPrecision(12)) : value;
}
