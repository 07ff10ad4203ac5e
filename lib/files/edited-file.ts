// A file of Kiln's that lies beside the config, and is committed.
import path from 'node:path';
import { KilnError, messageOf } from '../kiln-error.js';
import { makeKilnFolder } from './kiln-folder.js';
import { withLock } from './lock.js';
import { isFile, relativePath } from './paths.js';
import { readText } from './read-text.js';

/** Empty if there is none. */
export async function readEditedFile(file: string): Promise<string> {
  const text = await readText(file).catch((cause: unknown) => {
    throw new KilnError('FILE_ERROR', `Could not read ${file}: ${messageOf(cause)}`, { cause });
  });
  return text ?? '';
}

/** So that no other process's change is lost. */
export async function whileLocked<Value>(file: string, lock: string, work: () => Promise<Value>): Promise<Value> {
  try {
    return await withLock(path.join(await makeKilnFolder(path.dirname(file), 'locks'), lock), work);
  } catch (cause) {
    throw cause instanceof KilnError
      ? cause
      : new KilnError('FILE_ERROR', `Could not change ${file}: ${messageOf(cause)}`, { cause });
  }
}

/** A schema that the user chose stays. Kiln's `own` is wherever the package is installed. */
export function schemaFor(file: string, given: string | undefined, own: string): string {
  const configDir = path.dirname(file);
  if ((given ?? own) !== own) return given ?? own;
  for (let folder = configDir; !isFile(path.join(configDir, own)) && folder !== path.dirname(folder); ) {
    folder = path.dirname(folder);
    if (isFile(path.join(folder, own))) return relativePath(configDir, path.join(folder, own));
  }
  return own;
}
