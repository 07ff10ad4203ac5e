// Shows Playwright other texts for some files, so that an edit can be tried before it is saved. Node loads this in each
// process and loader thread. Playwright and Node read a module with `fs.readFileSync`. If they did not, the old text
// would run, and lose its race again.
import fs from 'node:fs';
import Module from 'node:module';
import path from 'node:path';
import { fileURLToPath } from 'node:url';

const { readFileSync } = fs;
const { KILN_DRAFT = '', KILN_DRAFT_PARENT = String(process.ppid) } = process.env;
const folder = KILN_DRAFT_PARENT === String(process.ppid) ? KILN_DRAFT : '';
export const texts = new Map(readDraft(path.join(folder, 'texts.json')));

Reflect.set(fs, 'readFileSync', (...args: Parameters<typeof readFileSync>): string | Buffer => {
  const [file, options] = args;
  const text = texts.get(nameOf(file));
  if (typeof text !== 'string') return readFileSync(...args);
  const encoding = typeof options === 'string' ? options : options?.encoding;
  return encoding ? Buffer.from(text).toString(encoding) : Buffer.from(text);
});

if ([...texts.values()].includes(null))
  fs.readdirSync = new Proxy(fs.readdirSync, {
    apply: (real, self, args): unknown[] => {
      const entries: (string | fs.Dirent)[] = Reflect.apply(real, self, args);
      const pathOf = (entry: string | fs.Dirent): string =>
        entry instanceof fs.Dirent
          ? path.resolve(entry.parentPath, entry.name)
          : path.resolve(nameOf(args[0]), String(entry));
      return entries.filter((entry) => texts.get(pathOf(entry)) !== null);
    },
  });

const deleted = new Set([...texts.keys()].filter((file) => texts.get(file) !== null && !fs.existsSync(file)));
if (deleted.size > 0) {
  standIn(fs, 'existsSync', () => true);
  standIn(fs, 'statSync', () => fs.statSync(__filename));
  standIn(Module, '_resolveFilename', (file) => file);
}

/** Gives the answer for a file that has been deleted, which an old text may still import. */
function standIn(owner: object, name: string, answer: (file: string) => unknown): void {
  const apply = (real: () => unknown, self: unknown, args: unknown[]): unknown =>
    deleted.has(String(args[0])) ? answer(String(args[0])) : Reflect.apply(real, self, args);
  Reflect.set(owner, name, new Proxy(Reflect.get(owner, name), { apply }));
}

let probe: object | undefined;
Object.defineProperty(globalThis, '__kilnProbe', {
  configurable: true,
  get: () => {
    const { CheckProbe }: typeof import('./worker/check-probe.js') = require('./worker/check-probe.js');
    probe ??= new CheckProbe(path.join(folder, 'readings.jsonl'));
    return probe;
  },
});

function nameOf(file: unknown): string {
  return file instanceof URL ? fileURLToPath(file) : String(file);
}

/** A server that outlives the trial still has the variable. */
function readDraft(file: string): [string, string | null][] {
  return folder && fs.existsSync(file) ? JSON.parse(readFileSync(file, 'utf8')) : [];
}
