import path from 'node:path';
import writeFileAtomic from 'write-file-atomic';
import { makeKilnFolder } from '../files/kiln-folder.js';
import { withLock } from '../files/lock.js';
import { isFile, relativePath } from '../files/paths.js';
import { readText } from '../files/read-text.js';
import { KilnError, messageOf } from '../kiln-error.js';
import { settleConflict } from './conflict.js';
import { formatQuarantine, SCHEMA_PATH } from './format.js';
import { QUARANTINE_FILE, type QuarantineList } from './list.js';
import { parseQuarantine, type QuarantineDocument } from './parse.js';

/** An empty list if there is no file. */
export async function readQuarantine(configDir: string): Promise<QuarantineList> {
  return (await readDocument(path.join(configDir, QUARANTINE_FILE))).list;
}

/**
 * Applies `change` to the list as it is on disk at this moment, under a lock, so that no other process's change is lost.
 * A file that would say the same is left untouched.
 */
export async function changeQuarantine<Change extends { list: QuarantineList }>(
  configDir: string,
  change: (list: QuarantineList) => Change,
  { dryRun = false }: { dryRun?: boolean },
): Promise<Change> {
  if (dryRun) return change(await readQuarantine(configDir));
  return whileLocked(configDir, async (file) => {
    const document = await readDocument(file);
    const changed = change(document.list);
    if (formatQuarantine({ ...document, list: changed.list }) !== formatQuarantine(document))
      await write(file, { ...document, list: changed.list });
    return changed;
  });
}

/** Resolves to the list that both sides of a merge conflict make, or to nothing if there is no conflict. */
export function settleQuarantine(configDir: string, { dryRun = false }): Promise<QuarantineList | undefined> {
  return whileLocked(configDir, async (file) => {
    const document = settleConflict((await readText(file)) ?? '', file);
    if (document && !dryRun) await write(file, document);
    return document?.list;
  });
}

async function whileLocked<Value>(configDir: string, work: (file: string) => Promise<Value>): Promise<Value> {
  const file = path.join(configDir, QUARANTINE_FILE);
  try {
    return await withLock(path.join(await makeKilnFolder(configDir, 'locks'), 'quarantine'), () => work(file));
  } catch (cause) {
    throw cause instanceof KilnError
      ? cause
      : new KilnError('FILE_ERROR', `Could not change ${file}: ${messageOf(cause)}`, { cause });
  }
}

/** A schema that the user chose stays. Kiln's own is wherever the package is installed. */
function write(file: string, document: QuarantineDocument): Promise<void> {
  const isOwn = (document.schema ?? SCHEMA_PATH) === SCHEMA_PATH;
  return writeFileAtomic(
    file,
    formatQuarantine(isOwn ? { ...document, schema: findSchema(path.dirname(file)) } : document),
  );
}

function findSchema(configDir: string): string | undefined {
  for (let folder = configDir; !isFile(path.join(configDir, SCHEMA_PATH)) && folder !== path.dirname(folder); ) {
    folder = path.dirname(folder);
    if (isFile(path.join(folder, SCHEMA_PATH))) return relativePath(configDir, path.join(folder, SCHEMA_PATH));
  }
  return undefined;
}

async function readDocument(file: string): Promise<QuarantineDocument> {
  const text = await readText(file).catch((cause: unknown) => {
    throw new KilnError('FILE_ERROR', `Could not read ${file}: ${messageOf(cause)}`, { cause });
  });
  return parseQuarantine(text ?? '', file);
}
