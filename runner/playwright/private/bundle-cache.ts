// V8's code cache for Playwright's two largest bundles, on a Node that has no compile cache of its own.

import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import Module, { createRequire } from 'node:module';
import path from 'node:path';
import { Script } from 'node:vm';
import { crc32 } from 'node:zlib';
import { fieldOf } from '../../../lib/field-of.js';

const BUNDLE = /[\\/]playwright-core[\\/]lib[\\/](core|utils)Bundle\.js$/;
/** On Node 20, cached code cannot call `import`. These calls go through a function that is not cached. */
const KNOWN_IMPORT = /\bimport(?=\("(kerberos|vite|node:crypto)"\))/g;
const ANY_IMPORT = /(?<![\w$]|[^.]\.)import\s*\((?!\))/;
/** A global, since one of the calls is in a `new Function`. As long as `import`, so that no column moves. */
const IMPORTER = '$kiln$';

export function cacheBundles(folder: string, { mayWrite }: { mayWrite: boolean }): void {
  const compile = fieldOf(Module.prototype, '_compile');
  // If it is not Node's own, a tool that was preloaded wants to see every file.
  if (typeof compile !== 'function' || !String(compile).includes('wrapSafe')) return;

  Reflect.set(Module.prototype, '_compile', function (this: Module, source: string, file: string, ...rest: unknown[]) {
    const script = BUNDLE.test(file) ? scriptOf(source, file, folder, mayWrite) : undefined;
    if (!script) return compile.call(this, source, file, ...rest);
    const importer: unknown = compile.call(new Module(file), 'return (name) => import(name);', file);
    Object.defineProperty(globalThis, IMPORTER, { value: importer, configurable: true });
    return script
      .runInThisContext()
      .call(this.exports, this.exports, createRequire(file), this, file, path.dirname(file));
  });
}

/** Nothing for a bundle that imports anything else. */
function scriptOf(source: string, file: string, folder: string, mayWrite: boolean): Script | undefined {
  const { version, platform, arch } = process;
  // Cached code keeps the path that it was compiled under, and Playwright knows its own stack frames by theirs.
  const cacheFile = path.join(
    folder,
    [path.parse(file).name, crc32(readFileSync(file), crc32(file)), version, platform, arch].join('-'),
  );
  const cachedData = readWhole(cacheFile);
  const code = source.replace(KNOWN_IMPORT, () => IMPORTER);
  if (!cachedData && ANY_IMPORT.test(code)) return undefined;
  const script = new Script(Module.wrap(code), { filename: file, cachedData });
  if (mayWrite && (!cachedData || script.cachedDataRejected)) process.once('exit', () => keep(script, cacheFile));
  return script;
}

/** V8 trusts what it is given, and a half-written file would crash a worker in a test's name. Hence the checksum. */
function readWhole(file: string): Buffer | undefined {
  try {
    const bytes = readFileSync(file);
    return bytes.readUInt32BE() === crc32(bytes.subarray(4)) ? bytes.subarray(4) : undefined;
  } catch {
    return undefined;
  }
}

function keep(script: Script, file: string): void {
  try {
    mkdirSync(path.dirname(file), { recursive: true });
    const data = script.createCachedData();
    const checksum = Buffer.alloc(4);
    checksum.writeUInt32BE(crc32(data));
    writeFileSync(file, Buffer.concat([checksum, data]));
  } catch {
    // With a read-only node_modules, Playwright starts as it always does.
  }
}
