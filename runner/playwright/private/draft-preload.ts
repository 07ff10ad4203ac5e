// Shows Playwright other texts for some files, so that an edit can be tried before it is saved. Node loads this in each
// process and loader thread. Playwright and Node read a module with `fs.readFileSync`. If they did not, the old text
// would run, and lose its race again.
import fs from 'node:fs';
import { fileURLToPath } from 'node:url';

const { readFileSync } = fs;
const texts = new Map<string, string>(readDraft(process.env.KILN_DRAFT));

Reflect.set(fs, 'readFileSync', (...args: Parameters<typeof readFileSync>): string | Buffer => {
  const [file, options] = args;
  const text = texts.get(file instanceof URL ? fileURLToPath(file) : String(file));
  if (text === undefined) return readFileSync(...args);
  const encoding = typeof options === 'string' ? options : options?.encoding;
  return encoding ? Buffer.from(text).toString(encoding) : Buffer.from(text);
});

/** A server that outlives the trial still has the variable. */
function readDraft(file: string | undefined): [string, string][] {
  return file && fs.existsSync(file) ? JSON.parse(readFileSync(file, 'utf8')) : [];
}
