// Each command is one function of the API and one summary.

import type { OptionValues } from 'commander';
import { burnInSummary } from '../../lib/output/terminal/burn-in-summary.js';
import { diagnosisSummary, reproductionSummary } from '../../lib/output/terminal/diagnosis-summary.js';
import { fixtureSummary } from '../../lib/output/terminal/fixture-summary.js';
import { flakySummary } from '../../lib/output/terminal/flaky-summary.js';
import { quarantineSummary } from '../../lib/output/terminal/quarantine-summary.js';
import { raceSummary } from '../../lib/output/terminal/race-summary.js';
import { listSummary, suiteSummary } from '../../lib/output/terminal/suite-summary.js';
import { joinBlocks, runErrorBlocks, type Terminal } from '../../lib/output/terminal/terminal.js';
import type { Result } from '../../lib/results/result.js';
import type { TestRef } from '../../lib/results/test-ref.js';
import { duration, plural } from '../../lib/results/words.js';
import { masked } from '../../lib/secrets/mask.js';
import { oneLine } from '../../lib/text/escape.js';
import * as api from '../index.js';
import { fromHere } from './from-here.js';
import { tellGithub } from './github.js';

export interface Answer {
  result: Result<TestRef>;
  /** Its paths open from the working directory. */
  summary(terminal: Terminal): string;
}

export interface Command {
  /** `files` only reads and writes, so Ctrl+C may simply end it. `lanes` shows progress. */
  work: 'files' | 'playwright' | 'lanes';
  call(options: OptionValues, json: boolean): Promise<Answer>;
}

export type CommandName = keyof typeof COMMANDS;

const saying = (ifNone: string) => (result: api.QuarantineResult, terminal: Terminal) =>
  quarantineSummary(result, ifNone, terminal);

export const COMMANDS = {
  'burn-in': command('lanes', async (options) => tellGithub(await api.burnIn(options), options), burnInSummary),
  races: command('lanes', async (options) => tellGithub(await api.findRaces(options), options), raceSummary),
  run: command(
    'playwright',
    async (options, json) => tellGithub(await api.runSuite({ ...options, print: json ? 'stderr' : true }), options),
    (result, terminal) => `${result.tests.length > 0 ? '\n' : ''}${suiteSummary(result, terminal)}`,
  ),
  diagnose: command('lanes', api.diagnose, diagnosisSummary),
  reproduce: command('lanes', api.reproduce, reproductionSummary),
  report: command('files', api.writeReport, ({ file }, { showPath }) => `Wrote ${showPath(file)}.\n`),
  list: command('playwright', api.listTests, listSummary),
  fixtures: {
    work: 'playwright',
    call: async ({ mermaid, ...options }): Promise<Answer> => {
      const result = masked(await api.profileFixtures({ ...options, print: 'stderr' }));
      return {
        result,
        summary: (terminal) =>
          mermaid && result.errors.length === 0 ? result.mermaid : fixtureSummary(result, terminal),
      };
    },
  } satisfies Command,
  merge: command(
    'files',
    async ({ dir, ...options }) => tellGithub(await api.mergeShards({ ...options, dir }), options),
    (result, terminal) => {
      if (result.kind === 'races') return raceSummary(result, terminal);
      return result.kind === 'burn-in' ? burnInSummary(result, terminal) : suiteSummary(result, terminal);
    },
  ),
  shards: command('playwright', api.chooseShards, shardsSummary),
  timings: command(
    'files',
    api.writeTimings,
    ({ file, timed, dryRun }, { showPath }) =>
      `${dryRun ? 'Would write' : 'Wrote'} the times of ${plural(timed, 'test')} to ${showPath(file)}.\n`,
  ),
  flaky: command('files', api.findFlaky, flakySummary),
  import: command('files', (options) => api.importReports({ files: [], ...options }), importSummary),
  'quarantine add': command(
    'playwright',
    (given) => api.addToQuarantine({ ...given, reason: given.reason }),
    saying(''),
  ),
  'quarantine remove': command('playwright', api.removeFromQuarantine, saying('')),
  'quarantine list': command('playwright', api.listQuarantine, saying('No test is in quarantine.')),
  'quarantine resolve': command('files', api.resolveQuarantine, saying('Nothing to do.')),
  'quarantine sync': command('playwright', api.syncQuarantine, saying('Nothing to do: no new test meets the policy.')),
  'quarantine release': command('lanes', api.releaseQuarantine, saying('No selected test is in quarantine.')),
};

function command<Made extends Result<TestRef>>(
  work: Command['work'],
  call: (options: OptionValues, json: boolean) => Promise<Made>,
  summarise: (result: Made, terminal: Terminal) => string,
): Command {
  return {
    work,
    call: async (options, json) => {
      const result = masked(await call(options, json));
      return { result, summary: (terminal) => summarise(fromHere(result, options), terminal) };
    },
  };
}

function importSummary({ reports, dryRun }: api.ImportResult, { showPath }: Terminal): string {
  const lines = reports.map(({ file, state, tests }) => {
    const words = {
      imported: `${dryRun ? 'would import' : 'imported'} ${plural(tests, 'test')}`,
      known: 'already in the history',
      empty: 'no test ran',
    };
    return `${oneLine(showPath(file))}: ${words[state]}\n`;
  });
  return lines.join('');
}

function shardsSummary(result: api.ShardsResult, terminal: Terminal): string {
  const lines = result.shards.map(
    ({ shard, tests, predictedMs }) =>
      `Shard ${shard}: ${plural(tests, 'test')}${predictedMs === undefined ? '' : `, about ${duration(predictedMs)}`}`,
  );
  return joinBlocks([
    ...runErrorBlocks(result, terminal),
    lines,
    result.ok ? [`GitHub Actions matrix: ${JSON.stringify(result.matrix)}`] : [],
  ]);
}
