import fs from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { isKilnFile } from '../../../lib/files/paths.js';
import { callSites } from '../../../lib/processes/call-sites.js';

const READERS = ['readFileSync', 'readFile', 'createReadStream', 'openSync', 'existsSync', 'readdirSync', 'readdir'];

/**
 * Notes which of the user's modules read any of these files as the suite loads, or list their folders. Such a file can
 * make tests, as an import can. The map is from a module to those files, and fills as the suite loads.
 */
export function watchReads(changed: string[]): Map<string, Set<string>> {
  const readsOf = new Map<string, Set<string>>();
  // The loader reads those, and imports are followed elsewhere.
  const data = changed.filter((file) => !/\.[cm]?[jt]sx?$/.test(file));
  if (data.length === 0) return readsOf;
  const note = (target: unknown, isListing: boolean): void => {
    if (typeof target !== 'string' && !(target instanceof URL)) return;
    const place = target instanceof URL ? fileURLToPath(target) : path.resolve(target);
    const files = data.filter((file) => (isListing ? path.dirname(file) : file) === place);
    for (const module of files.length > 0 ? callers() : [])
      readsOf.set(module, new Set([...(readsOf.get(module) ?? []), ...files]));
  };
  for (const owner of [fs, fs.promises]) {
    for (const name of READERS) {
      const read: unknown = Reflect.get(owner, name);
      if (typeof read !== 'function') continue;
      const apply = (_: unknown, self: unknown, args: unknown[]): unknown => {
        note(args[0], name.startsWith('readdir'));
        return Reflect.apply(read, self, args);
      };
      Reflect.set(owner, name, new Proxy(read, { apply }));
    }
  }
  syncBuiltinESMExports();
  return readsOf;
}

/** The user's files on the stack, up to the one that is being loaded. */
function callers(): string[] {
  const files = callSites(40).map((site) => site.getFileName() ?? '');
  const loader = files.findIndex((file) => file.startsWith('node:internal/modules/'));
  const own = files
    .slice(0, loader < 0 ? undefined : loader)
    .map((file) => (file.startsWith('file:') ? fileURLToPath(file) : file))
    .filter((file) => path.isAbsolute(file) && !isKilnFile(file) && !/[\\/]node_modules[\\/]/.test(file));
  // A helper that is called for several specs reads for the one that called it, which is the outermost.
  return own.slice(-1);
}
