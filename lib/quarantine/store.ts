import path from 'node:path';
import writeFileAtomic from 'write-file-atomic';
import { makeKilnFolder } from '../files/kiln-folder.js';
import { withLock } from '../files/lock.js';
import { readText } from '../files/read-text.js';
import { KilnError, messageOf } from '../kiln-error.js';
import { formatQuarantine } from './format.js';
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
  const file = path.join(configDir, QUARANTINE_FILE);
  try {
    return await withLock(path.join(await makeKilnFolder(configDir, 'locks'), 'quarantine'), async () => {
      const document = await readDocument(file);
      const changed = change(document.list);
      const text = formatQuarantine({ ...document, list: changed.list });
      if (text !== formatQuarantine(document)) await writeFileAtomic(file, text);
      return changed;
    });
  } catch (cause) {
    throw cause instanceof KilnError
      ? cause
      : new KilnError('FILE_ERROR', `Could not change ${file}: ${messageOf(cause)}`, { cause });
  }
}

async function readDocument(file: string): Promise<QuarantineDocument> {
  const text = await readText(file).catch((cause: unknown) => {
    throw new KilnError('FILE_ERROR', `Could not read ${file}: ${messageOf(cause)}`, { cause });
  });
  return parseQuarantine(text ?? '', file);
}
