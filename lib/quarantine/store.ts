import path from 'node:path';
import writeFileAtomic from 'write-file-atomic';
import { readEditedFile, schemaFor, whileLocked } from '../files/edited-file.js';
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
  const file = path.join(configDir, QUARANTINE_FILE);
  return whileLocked(file, 'quarantine', async () => {
    const document = await readDocument(file);
    const changed = change(document.list);
    if (formatQuarantine({ ...document, list: changed.list }) !== formatQuarantine(document))
      await write(file, { ...document, list: changed.list });
    return changed;
  });
}

/** Resolves to the list that both sides of a merge conflict make, or to nothing if there is no conflict. */
export function settleQuarantine(configDir: string, { dryRun = false }): Promise<QuarantineList | undefined> {
  const file = path.join(configDir, QUARANTINE_FILE);
  return whileLocked(file, 'quarantine', async () => {
    const document = settleConflict(await readEditedFile(file), file);
    if (document && !dryRun) await write(file, document);
    return document?.list;
  });
}

function write(file: string, document: QuarantineDocument): Promise<void> {
  return writeFileAtomic(
    file,
    formatQuarantine({ ...document, schema: schemaFor(file, document.schema, SCHEMA_PATH) }),
  );
}

async function readDocument(file: string): Promise<QuarantineDocument> {
  return parseQuarantine(await readEditedFile(file), file);
}
