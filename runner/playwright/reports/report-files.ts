// Finds and parses the files of reports. Each error completes "Cannot read the file:".
import { readdir, readFile, stat } from 'node:fs/promises';
import path from 'node:path';
import { decodeText } from '../../../lib/files/read-text.js';

/** A little under the longest string that Node can hold. */
export const MAX_REPORT_BYTES = 500_000_000;

/** The file itself, or those of a folder. */
export async function reportsAt(place: string): Promise<string[]> {
  const stats = await stat(place).catch(() => undefined);
  if (!stats) throw new Error('there is no such file');
  if (!stats.isDirectory()) return [place];
  const names = (await readdir(place)).filter((name) => /\.(json|zip)$/.test(name) && !name.startsWith('.'));
  if (names.length === 0) throw new Error('it holds no .json or .zip file');
  return names.sort().map((name) => path.join(place, name));
}

export async function readReportFile(file: string): Promise<unknown> {
  if ((await stat(file)).size > MAX_REPORT_BYTES) throw new Error('it is over 500 MB');
  return parseReport(decodeText(await readFile(file)));
}

export function parseReport(text: string): unknown {
  try {
    // `npm test > report.json` puts npm's banner, and whatever the config prints, before the report.
    return JSON.parse(text.slice(Math.max(0, text.search(/^\{\s*"(config|schemaVersion)"/m))));
  } catch {
    throw new Error('it is not JSON, or is cut off');
  }
}
