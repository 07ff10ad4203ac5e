import path from 'node:path';
import { parseEditedJson } from '../files/edited-json.js';
import { keyOf, type QuarantineList, withCleanPath } from './list.js';
import { entrySchema, listSchema, policySchema, QUARANTINE_VERSION, releaseSchema } from './schema.js';

/** The list, and what of its file's own look a rewrite has to keep. */
export interface QuarantineDocument {
  list: QuarantineList;
  schema?: string;
  /** By the key of the entry that they stand in or above. Those under '' belong to no entry. */
  comments: Map<string, string[]>;
  newline: string;
}

/** @throws {KilnError} With the file, the line and the fix. */
export function parseQuarantine(source: string, file: string): QuarantineDocument {
  const { value, newline, lineOf, refusal, commentsBy } = parseEditedJson(source, file, {
    code: 'INVALID_QUARANTINE',
    version: QUARANTINE_VERSION,
    schema: listSchema,
    keysIn: (parent) =>
      Object.keys(
        (parent ? ({ policy: policySchema, released: releaseSchema }[parent] ?? entrySchema) : listSchema).entries,
      ),
    howToResolve: 'Run `npx kiln quarantine resolve`, which keeps the entries of both sides.',
  });
  const { $schema: schema, policy, released = [] } = value ?? {};
  const tests = value?.tests.map(withCleanPath) ?? [];
  const firstIndex = new Map<string, number>();
  for (const [index, entry] of tests.entries()) {
    const first = firstIndex.get(keyOf(entry));
    if (first !== undefined)
      throw refusal(['tests', index], `This test is listed at line ${lineOf(['tests', first])} too. Keep one entry.`);
    if (path.win32.isAbsolute(entry.file))
      throw refusal(['tests', index, 'file'], `"file" must be relative to the config's folder.`);
    firstIndex.set(keyOf(entry), index);
  }
  return {
    list: { ...(policy && { policy }), tests, released: released.map(withCleanPath) },
    schema,
    comments: commentsBy('tests', tests.map(keyOf)),
    newline,
  };
}
