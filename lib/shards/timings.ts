// kiln.timings.json: what tests and their set-up take, for every shard to plan from.

import path from 'node:path';
import * as v from 'valibot';
import { isNewer } from '../files/read-json.js';
import { readText } from '../files/read-text.js';
import type { HistoryRecord } from '../history/record.js';
import { KilnError, messageOf } from '../kiln-error.js';
import { median } from '../statistics/median.js';

export const TIMINGS_FILE = 'kiln.timings.json';
const VERSION = 1;
/** A median of this many follows a test that got slower, and ignores one bad day. */
const SAMPLES = 9;

const ms = v.pipe(v.number(), v.finite(), v.minValue(0));
const schema = v.object({
  version: v.literal(VERSION),
  files: v.array(
    v.object({
      project: v.string(),
      file: v.string(),
      hooksMs: v.optional(ms),
      workerMs: v.optional(ms),
      tests: v.array(v.tuple([v.string(), ms])),
    }),
  ),
});

/** Tests are named by their title path, joined with ` › `. */
export type Timings = v.InferOutput<typeof schema>;

export const NO_TIMINGS: Timings = { version: VERSION, files: [] };

export async function readTimings(configDir: string): Promise<Timings> {
  const file = path.join(configDir, TIMINGS_FILE);
  const refusal = (problem: string): KilnError => new KilnError('INVALID_TIMINGS', `${file} ${problem}`);
  let json: unknown;
  try {
    json = JSON.parse((await readText(file)) ?? JSON.stringify(NO_TIMINGS));
  } catch (error) {
    throw refusal(`cannot be read (${messageOf(error).split('\n')[0]}). Run \`kiln timings\` to write it again.`);
  }
  if (v.is(schema, json)) return json;
  throw refusal(
    isNewer(json, VERSION)
      ? 'is from a newer Kiln. Upgrade playwright-kiln.'
      : "is not in Kiln's format. Run `kiln timings` to write it again.",
  );
}

/** Keeps the latest samples of each figure, from records in any order. */
export class TimingsBuilder {
  readonly #files = new Map<
    string,
    { project: string; file: string; hooks: Sample[]; worker: Sample[]; tests: Map<string, Sample[]> }
  >();

  add({ kind, startedAt, files }: Pick<HistoryRecord, 'kind' | 'startedAt' | 'files'>): void {
    // A burn-in's workers are warm, and its records do not price set-up.
    if (kind !== 'run') return;
    for (const { project, file, hooksMs = 0, workerMs = 0, tests } of files) {
      const key = JSON.stringify([project, file]);
      const known = this.#files.get(key) ?? {
        project,
        file,
        hooks: [],
        worker: [],
        tests: new Map<string, Sample[]>(),
      };
      this.#files.set(key, known);
      keep(known.hooks, [startedAt, hooksMs]);
      keep(known.worker, [startedAt, workerMs]);
      // A failure's time is that of its timeout.
      for (const [, , titlePath, result, attempts, failures, durationMs, lostMs = 0] of tests) {
        if (result === 'failed') continue;
        const title = titlePath.join(' › ');
        known.tests.set(
          title,
          keep(known.tests.get(title) ?? [], [startedAt, (durationMs - lostMs) / Math.max(1, attempts - failures)]),
        );
      }
    }
  }

  /** Sorted, and rounded to two digits, so that the file changes little from one writing to the next. */
  build(exists: (file: string) => boolean): Timings {
    const figure = (samples: Sample[]): number =>
      Math.round(Number(median(samples.map(([, value]) => value)).toPrecision(2)));
    const byKey = <Value>(entries: Iterable<[string, Value]>): [string, Value][] =>
      [...entries].sort(([a], [b]) => (a < b ? -1 : 1));
    const files = byKey(this.#files)
      .map(([, { project, file, hooks, worker, tests }]) => ({
        project,
        file,
        ...(figure(hooks) > 0 && { hooksMs: figure(hooks) }),
        ...(figure(worker) > 0 && { workerMs: figure(worker) }),
        tests: byKey(tests).map(([title, samples]): [string, number] => [title, figure(samples)]),
      }))
      .filter(({ file, tests }) => tests.length > 0 && exists(file));
    return { version: VERSION, files };
  }
}

/** One test a line. */
export function formatTimings(timings: Timings): string {
  return `${JSON.stringify(timings, null, 2).replace(/\[\n +("(?:[^"\\]|\\.)*"),\n +(\d+)\n +\]/g, '[$1, $2]')}\n`;
}

type Sample = [startedAt: string, ms: number];

function keep(samples: Sample[], sample: Sample): Sample[] {
  samples.push(sample);
  samples.sort(([a], [b]) => (a < b ? 1 : -1)).splice(SAMPLES);
  return samples;
}
