// Who is reading the clock or drawing a number. Playwright and Kiln keep the real ones.
import { fileURLToPath } from 'node:url';
import { isKilnFile } from '../../../../../lib/files/paths.js';
import { callSites } from '../../../../../lib/processes/call-sites.js';

const PLAYWRIGHT_FILE = /[\\/]playwright(-core)?[\\/]lib[\\/]/;
const OWN_FILE = /[\\/]pins([\\/][\w-]+)?\.js$/;
const FRAME = /^\s*at (?:async )?(?:.*? \()?((?:file:\/\/|\/|[A-Za-z]:\\).*):(\d+):\d+\)?$/;

/** Whether the suite's code, or a library of its own, has called the function that asks. */
export function isCalledBySuite(): boolean {
  const files = callSites(8).flatMap((site) => site.getFileName() ?? []);
  const caller = files.find((file) => !(isKilnFile(file) && OWN_FILE.test(file)));
  return caller !== undefined && !caller.startsWith('node:') && !PLAYWRIGHT_FILE.test(caller) && !isKilnFile(caller);
}

/** The nearest line of the user's own, through Playwright's source maps, or else that of the library. */
export function callingLine(): { file: string; line: number } | undefined {
  const frames = (new Error().stack ?? '').split('\n').flatMap((text) => {
    const [, name, line] = FRAME.exec(text) ?? [];
    const file = name?.startsWith('file://') ? fileURLToPath(name) : name;
    return file && !isKilnFile(file) && !PLAYWRIGHT_FILE.test(file) ? [{ file, line: Number(line) }] : [];
  });
  return frames.find(({ file }) => !/[\\/]node_modules[\\/]/.test(file)) ?? frames[0];
}
