// Finds and parses the files of reports. Each error completes "Cannot read the file:".
import { readdir, readFile, stat } from 'node:fs/promises';
import path from 'node:path';
import { decodeText } from '../../../lib/files/read-text.js';
import { BLOB_FILE, BUNDLE_FILE } from '../../../lib/shards/bundle.js';

/** A little under the longest string that Node can hold. */
export const MAX_REPORT_BYTES = 500_000_000;

export const HTML_PAGE = 'index.html';

/** A file that is whole, and is something else. In a folder it is passed over. */
export class NotAReport extends Error {}

/** Reads the file itself, or every report in a folder, at any depth. `read` gets one file. */
export async function readReportsAt<Report>(
  place: string,
  read: (file: string) => Promise<Report>,
  { takesPages }: { takesPages: boolean },
): Promise<Report[]> {
  const stats = await stat(place).catch(() => undefined);
  if (!stats) throw new Error('there is no such file');
  if (!stats.isDirectory()) return [await read(place)];
  const isNoReport = (error: unknown): boolean => error instanceof Error && error.cause instanceof NotAReport;
  const reading = (await filesIn(place, takesPages)).map((file) =>
    read(file).then(
      (report) => [report],
      (error: unknown) => (isNoReport(error) ? [] : Promise.reject(error)),
    ),
  );
  const reports = (await Promise.all(reading)).flat();
  if (reports.length === 0) throw new Error('it holds no report');
  return reports;
}

async function filesIn(folder: string, takesPages: boolean): Promise<string[]> {
  const entries = (await readdir(folder, { withFileTypes: true })).sort((a, b) => (a.name < b.name ? -1 : 1));
  const has = (name: string): boolean => entries.some((entry) => entry.name === name);
  // The zip files of an HTML report are its own traces, and a bundle's are those of its result.
  if (takesPages && has(HTML_PAGE) && (await isPlaywrightPage(path.join(folder, HTML_PAGE))))
    return [path.join(folder, HTML_PAGE)];
  if (has(BUNDLE_FILE))
    return [takesPages ? BUNDLE_FILE : BLOB_FILE].filter(has).map((name) => path.join(folder, name));
  const files: string[] = [];
  for (const entry of entries.filter(({ name }) => !name.startsWith('.') && name !== 'node_modules')) {
    const file = path.join(folder, entry.name);
    files.push(...(entry.isDirectory() ? await filesIn(file, takesPages) : /\.(json|zip)$/.test(file) ? [file] : []));
  }
  return files;
}

async function isPlaywrightPage(file: string): Promise<boolean> {
  return (await readFile(file)).includes('playwrightReportBase64');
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
    // A test may attach anything under a name that ends in .json.
    const begins = text.trim() === '' || /^\{\s*"(config|schemaVersion|version)"/m.test(text);
    throw new (begins ? Error : NotAReport)('it is not JSON, or is cut off');
  }
}
