// What a shard leaves for the merge: a folder with bundle.json and, for a run, Playwright's blob report.

import { randomBytes } from 'node:crypto';
import { mkdir, readdir } from 'node:fs/promises';
import path from 'node:path';
import * as v from 'valibot';
import writeFileAtomic from 'write-file-atomic';
import { isNewer, readJson } from '../files/read-json.js';
import type { Revision } from '../history/record.js';
import type { Judged } from '../results/judged.js';
import { isShard, type Shard } from '../results/shard.js';
import { migrateResult } from '../results/stored-result.js';
import { masked } from '../secrets/mask.js';
import { packFiles, unpackFiles } from './bundle-files.js';

const VERSION = 1;
export const BUNDLE_FILE = 'bundle.json';
export const BLOB_FILE = 'report.zip';

export interface Bundle extends Revision {
  version: typeof VERSION;
  id: string;
  kind: 'run' | 'burn-in' | 'races';
  shard: Shard;
  startedAt: string;
  /** What was asked for. `key` is the same for all its shards, and `setting` names the config, platform and group. */
  selection?: { key: string; label: string; setting: string };
  /** The CI job, as far as it is known. */
  job?: { name?: string; attempt?: string; runner?: string };
  /** It ran only the tests that had failed. */
  partial?: boolean;
  /** For `--last-failed`: its file's folder, from the config's, and Playwright's ids of the tests that did not pass. */
  lastRun?: { folder: string; ids: Record<string, string[]> };
  /** Its run has `failOnFlakyTests`, so a pass in a rerun is not enough either. */
  failsOnFlaky?: boolean;
  /** See `packFiles`. */
  files?: Record<string, string>;
  /** Absent until the shard has ended, which is how one that was killed shows. */
  result?: Judged;
}

const test = { id: v.string(), project: v.string(), file: v.string(), titlePath: v.array(v.string()) };
const result = {
  status: v.string(),
  ok: v.boolean(),
  durationMs: v.number(),
  errors: v.array(v.object({ message: v.string() })),
  notices: v.array(v.string()),
};
const head = {
  version: v.literal(VERSION),
  id: v.string(),
  startedAt: v.pipe(v.string(), v.isoTimestamp()),
  shard: v.pipe(v.object({ current: v.number(), total: v.number() }), v.check(isShard)),
  selection: v.optional(v.object({ key: v.string(), label: v.string(), setting: v.string() })),
  lastRun: v.optional(v.object({ folder: v.string(), ids: v.record(v.string(), v.array(v.string())) })),
  files: v.optional(v.record(v.string(), v.string())),
};
const schema = v.variant('kind', [
  v.object({
    ...head,
    kind: v.literal('run'),
    result: v.optional(
      v.object({
        ...result,
        tests: v.array(v.object({ ...test, outcome: v.string(), attempts: v.array(v.unknown()) })),
      }),
    ),
  }),
  v.object({
    ...head,
    kind: v.literal('burn-in'),
    result: v.optional(
      v.object({
        ...result,
        claim: v.object({}),
        tests: v.array(v.object({ ...test, verdict: v.string(), runs: v.number(), failures: v.number() })),
      }),
    ),
  }),
  v.object({
    ...head,
    kind: v.literal('races'),
    result: v.optional(
      v.object({
        ...result,
        marginMs: v.number(),
        tests: v.array(v.object({ ...test, verdict: v.string(), races: v.array(v.object({ marginMs: v.number() })) })),
      }),
    ),
  }),
]);

/** What is known of a shard only when it has ended, apart from its result. */
export type Ending = Pick<Bundle, 'partial' | 'lastRun' | 'failsOnFlaky'>;

/** Writes the bundle without a result. `finish` adds it. */
export async function startBundle(
  parent: string,
  fields: Pick<Bundle, 'kind' | 'shard' | 'selection' | 'job' | 'partial'> & Revision,
): Promise<{ folder: string; finish(result: Judged, ending: Ending): Promise<void> }> {
  const bundle: Bundle = {
    version: VERSION,
    id: randomBytes(6).toString('hex'),
    startedAt: new Date().toISOString(),
    ...fields,
  };
  const folder = path.join(parent, `${fields.kind}-${fields.shard.current}-of-${fields.shard.total}-${bundle.id}`);
  const write = (rest: Partial<Bundle>): Promise<void> =>
    writeFileAtomic(path.join(folder, BUNDLE_FILE), JSON.stringify({ ...bundle, ...rest }));
  await mkdir(folder, { recursive: true });
  await write({});
  return {
    folder,
    finish: async (result, ending) =>
      write({ ...ending, files: await packFiles(result, folder), result: masked(result) }),
  };
}

/** At any depth, since CI unpacks each artifact into a folder of its own. */
export async function readBundles(parent: string): Promise<{ folders: Map<Bundle, string>; problems: string[] }> {
  const names = await readdir(parent, { recursive: true }).catch(() => []);
  const folders = new Map<Bundle, string>();
  const problems: string[] = [];
  for (const name of names.filter((each) => path.basename(each) === BUNDLE_FILE).sort()) {
    const file = path.join(parent, name);
    const json = await readJson(file);
    if (isBundle(json)) {
      if (json.result) migrateResult(json.result, json.kind);
      if (json.result && json.files) unpackFiles(json.result, path.dirname(file), json.files);
      // Each try's artifact may hold the whole folder, with the bundles of the tries before it.
      const twin = [...folders.keys()].find(({ id, startedAt }) => id === json.id && startedAt === json.startedAt);
      if (twin && !twin.result) folders.delete(twin);
      if (!twin?.result) folders.set(json, path.dirname(file));
    } else if (isNewer(json, VERSION))
      problems.push(`${name} is from a newer Kiln. Merge with the version that the shards used.`);
    else problems.push(`${name} is cut off or damaged. Remove it, and run that shard again.`);
  }
  return { folders, problems };
}

function isBundle(json: unknown): json is Bundle {
  return v.is(schema, json);
}
