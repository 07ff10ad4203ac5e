import path from 'node:path';
import * as v from 'valibot';
import writeFileAtomic from 'write-file-atomic';
import { makeKilnFolder } from '../files/kiln-folder.js';
import { withLock } from '../files/lock.js';
import { isFile } from '../files/paths.js';
import { isNewer, readJson } from '../files/read-json.js';
import { digest } from '../text/digest.js';
import { addUp, type CoverageRecord } from './record.js';

const VERSION = 1;
/** In `.kiln/`, and in a shard's bundle. */
export const COVERAGE_FILE = 'coverage.json';

export type RecordProblem = 'missing' | 'newer' | 'damaged';

const envelope = v.object({ version: v.literal(VERSION), checksum: v.string(), record: v.unknown() });

export function coverageFileIn(configDir: string): string {
  return path.join(configDir, '.kiln', COVERAGE_FILE);
}

export async function readRecord(file: string): Promise<CoverageRecord | RecordProblem> {
  if (!isFile(file)) return 'missing';
  const json = await readJson(file);
  if (isNewer(json, VERSION)) return 'newer';
  return v.is(envelope, json) && hasChecksum(json.record, json.checksum) ? json.record : 'damaged';
}

export function writeRecord(file: string, record: CoverageRecord): Promise<void> {
  const text = JSON.stringify(record);
  return writeFileAtomic(file, `{"version":${VERSION},"checksum":"${digest(text)}","record":${text}}`);
}

/**
 * Adds these to the record beside the config. A damaged one is replaced.
 * @throws If a newer Kiln wrote it.
 */
export async function addToRecord(configDir: string, added: CoverageRecord[]): Promise<void> {
  const file = coverageFileIn(configDir);
  await withLock(path.join(await makeKilnFolder(configDir, 'locks'), 'coverage'), async () => {
    const stored = await readRecord(file);
    if (stored === 'newer')
      throw new Error(`${file} is from a newer Kiln. Upgrade playwright-kiln, or remove the file.`);
    const all = typeof stored === 'string' ? added : [stored, ...added];
    await writeRecord(
      file,
      addUp(all, (spec) => isFile(path.resolve(configDir, spec))),
    );
  });
}

/** One wrong letter in a path would select nothing, which no check of the shape could see. */
function hasChecksum(record: unknown, checksum: string): record is CoverageRecord {
  return digest(JSON.stringify(record) ?? '') === checksum;
}
