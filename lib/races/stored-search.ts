// The file of a search that was stopped. It is a cache: one that cannot be used costs only the runs that it had.
import * as v from 'valibot';
import type { Inquiry } from '../experiments/inquiry.js';
import type { Log, Observation, Trial } from '../experiments/log.js';
import { idOfRunnable } from '../experiments/runnables.js';
import { masked } from '../secrets/mask.js';
import { digest } from '../text/digest.js';

export const STORED_VERSION = 3;

export interface StoredRun extends Observation {
  /** Stands for the trial that it answered. */
  trialKey: string;
}

export interface StoredSearch {
  version: typeof STORED_VERSION;
  /** The options that bear on the runs. */
  terms: string;
  code: Record<string, string>;
  build: Record<string, string>;
  tests: Record<string, StoredRun[]>;
}

const named = v.array(v.object({ name: v.string(), atMs: v.number() }));
const observation = v.object({
  attempt: v.object({
    status: v.string(),
    expectedStatus: v.string(),
    errors: v.array(v.object({ message: v.string() })),
    attachments: v.array(v.object({})),
  }),
  trace: v.optional(v.object({ steps: v.array(v.object({ call: v.string() })), moments: named, checks: named })),
  trialKey: v.string(),
  depth: v.number(),
  company: v.array(v.string()),
  failedBefore: v.array(v.string()),
  laneMs: v.number(),
});
const schema = v.object({
  version: v.literal(STORED_VERSION),
  terms: v.string(),
  code: v.record(v.string(), v.string()),
  build: v.record(v.string(), v.string()),
  tests: v.record(v.string(), v.array(observation)),
});

export function isStoredSearch(json: unknown): json is StoredSearch {
  return v.is(schema, json);
}

/** Without output or secrets. */
export function toStoredRuns({ runs }: Log): StoredRun[] {
  return runs.map(({ trial, attempt, ...seen }) => {
    const attachments = attempt.attachments.filter(({ path }) => path !== undefined);
    return masked({ ...seen, trialKey: keyOf(trial), attempt: { ...attempt, stdout: '', stderr: '', attachments } });
  });
}

/** As far as the search asks for the same trials. It may not, if other tests are selected with it. */
export function replayStored(inquiry: Inquiry, runs: StoredRun[]): void {
  for (const { trialKey, ...seen } of runs) {
    if (!inquiry.next || keyOf(inquiry.next) !== trialKey) return;
    inquiry.record(seen);
  }
}

function keyOf({ phase, side, variation }: Trial): string {
  return digest(JSON.stringify([phase, side, variation.stress, variation.after?.map(idOfRunnable)]));
}
