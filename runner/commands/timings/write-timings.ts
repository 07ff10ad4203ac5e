import path from 'node:path';
import * as v from 'valibot';
import writeFileAtomic from 'write-file-atomic';
import { isFile } from '../../../lib/files/paths.js';
import { readJson } from '../../../lib/files/read-json.js';
import { contentsOfSuite } from '../../../lib/history/record.js';
import { readRecords } from '../../../lib/history/store.js';
import { KilnError, messageOf } from '../../../lib/kiln-error.js';
import { type Result, toResult } from '../../../lib/results/result.js';
import type { SuiteResult } from '../../../lib/results/suite-result.js';
import { formatTimings, TIMINGS_FILE, TimingsBuilder } from '../../../lib/shards/timings.js';
import { Call } from '../../call/call.js';
import { checkOptions } from '../../options/check-options.js';
import { findConfigFile } from '../../playwright/start/workspace.js';
import { TIMINGS_OPTIONS, type TimingsOptions } from './options.js';

export interface TimingsResult extends Result<never, 'timings'> {
  /** Absolute. */
  file: string;
  /** How many tests it has a time for. */
  timed: number;
  dryRun: boolean;
}

const suiteResult = v.object({
  schemaVersion: v.literal(1),
  brief: v.optional(v.literal(false)),
  tests: v.array(
    v.object({
      id: v.string(),
      file: v.string(),
      titlePath: v.array(v.string()),
      outcome: v.string(),
      attempts: v.array(v.object({ durationMs: v.number(), errors: v.array(v.unknown()) })),
    }),
  ),
});

/**
 * Writes kiln.timings.json from the history, or from results that `--json` printed.
 * @throws {KilnError} For a bad option or result, a missing config, or when there is nothing to go by.
 */
export async function writeTimings(options: TimingsOptions = {}): Promise<TimingsResult> {
  checkOptions(options, TIMINGS_OPTIONS);
  const { files = [], dryRun = false } = options;
  const { cwd, configDir } = findConfigFile(options);
  const call = new Call(options);
  const builder = new TimingsBuilder();
  for (const name of files) {
    const { tests } = await readResult(path.resolve(cwd, name));
    builder.add({ startedAt: tests[0]?.attempts[0]?.startTime ?? '', ...contentsOfSuite(tests) });
  }
  if (files.length === 0) for await (const record of readRecords(configDir, call.addNotice)) builder.add(record);

  const timings = builder.build((spec) => isFile(path.join(configDir, spec)));
  const timed = timings.files.reduce((total, { tests }) => total + tests.length, 0);
  if (timed === 0)
    throw new KilnError(
      'NO_MATCH',
      'No passing test of this suite has been recorded, so there is nothing to time. Use `kiln run` or `kiln merge` first.',
    );
  const file = path.join(configDir, TIMINGS_FILE);
  if (!dryRun) {
    await writeFileAtomic(file, formatTimings(timings)).catch((cause: unknown) => {
      throw new KilnError('FILE_ERROR', `Could not write ${file}: ${messageOf(cause)}`, { cause });
    });
  }
  return { ...toResult('timings', [], 'passed', call.close()), file, timed, dryRun };
}

async function readResult(file: string): Promise<SuiteResult> {
  const json = await readJson(file);
  if (isSuiteResult(json)) return json;
  throw new KilnError(
    'INVALID_REPORT',
    `${file} is not the result of a run. Give what \`kiln run --json\` or \`kiln merge --json\` printed, without --brief.`,
  );
}

function isSuiteResult(json: unknown): json is SuiteResult {
  return v.is(suiteResult, json);
}
