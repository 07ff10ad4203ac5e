import path from 'node:path';
import writeFileAtomic from 'write-file-atomic';
import { readEditedFile, schemaFor, whileLocked } from '../files/edited-file.js';
import { newlineOf, parseEditedJson, sidesOfConflict, uniteComments } from '../files/edited-json.js';
import { block, members } from '../files/json-layout.js';
import { withCleanPath } from '../quarantine/list.js';
import { ACCEPTED_FILE, type AcceptedRace, commentKeyOf, keyOfEntry } from './entries.js';
import { ACCEPTED_VERSION, entrySchema, fileSchema } from './schema.js';

const SCHEMA_PATH = './node_modules/playwright-kiln/schema/races.json';

/** The entries, and what of the file's own look a rewrite has to keep. */
export interface AcceptedDocument {
  races: AcceptedRace[];
  schema?: string;
  comments: Map<string, string[]>;
  newline: string;
}

/**
 * None if there is no file. With `settles`, a merge conflict gives the entries of both sides.
 * @throws {KilnError} With the file, the line and the fix.
 */
export async function readAccepted(configDir: string, { settles = false } = {}): Promise<AcceptedRace[]> {
  const file = path.join(configDir, ACCEPTED_FILE);
  return (settles ? settleAccepted : parseAccepted)(await readEditedFile(file), file).races;
}

/** Changes the file as it is on disk at this moment. It resolves to the entries before and after. */
export function changeAccepted(
  configDir: string,
  change: (races: AcceptedRace[]) => AcceptedRace[],
): Promise<Record<'before' | 'after', AcceptedRace[]>> {
  const file = path.join(configDir, ACCEPTED_FILE);
  return whileLocked(file, 'races', async () => {
    const source = await readEditedFile(file);
    const document = settleAccepted(source, file);
    const races = change(document.races);
    const isSame = formatAccepted({ ...document, races }) === formatAccepted(document);
    if (!isSame || sidesOfConflict(source, file, 'INVALID_ACCEPTED_RACES'))
      await writeFileAtomic(
        file,
        formatAccepted({ ...document, races, schema: schemaFor(file, document.schema, SCHEMA_PATH) }),
      );
    return { before: document.races, after: races };
  });
}

export function parseAccepted(source: string, file: string): AcceptedDocument {
  const { value, newline, refusal, commentsBy } = parseEditedJson(source, file, {
    code: 'INVALID_ACCEPTED_RACES',
    version: ACCEPTED_VERSION,
    schema: fileSchema,
    keysIn: (parent) => Object.keys((parent ? entrySchema : fileSchema).entries),
    howToResolve: 'Each entry is one line, so keep the lines of both sides. `npx kiln races --accept` does that too.',
  });
  const races = value?.races.map(withCleanPath) ?? [];
  const absolute = races.findIndex((entry) => path.win32.isAbsolute(entry.file));
  if (absolute >= 0) throw refusal(['races', absolute, 'file'], `"file" must be relative to the config's folder.`);
  return { races, schema: value?.$schema, comments: commentsBy('races', races.map(commentKeyOf)), newline };
}

export function settleAccepted(source: string, file: string): AcceptedDocument {
  const sides = sidesOfConflict(source, file, 'INVALID_ACCEPTED_RACES');
  if (!sides) return parseAccepted(source, file);
  const [ours, theirs] = [parseAccepted(sides[0], file), parseAccepted(sides[1], file)];
  const keys = new Set(ours.races.map(keyOfEntry));
  return {
    races: [...ours.races, ...theirs.races.filter((entry) => !keys.has(keyOfEntry(entry)))],
    schema: ours.schema ?? theirs.schema,
    comments: uniteComments(ours.comments, theirs.comments),
    newline: newlineOf(source),
  };
}

/** Sorted, with one entry a line, so that git merges the entries of two branches whole. */
export function formatAccepted({ races, schema = SCHEMA_PATH, comments, newline }: AcceptedDocument): string {
  const sorted = races.toSorted((a, b) => (keyOfEntry(a) < keyOfEntry(b) ? -1 : Number(keyOfEntry(a) > keyOfEntry(b))));
  const unsaid = new Map(comments);
  const lines = sorted.map((entry) => {
    const own = unsaid.get(commentKeyOf(entry)) ?? [];
    unsaid.delete(commentKeyOf(entry));
    return [...own, `{ ${members(entry, Object.keys(entrySchema.entries)).join(', ')} }`].join('\n    ');
  });
  const sections = [
    `"$schema": ${JSON.stringify(schema)}`,
    `"version": ${ACCEPTED_VERSION}`,
    `"races": ${block('[]', lines, 1)}`,
  ];
  return [...(comments.get('') ?? []), block('{}', sections, 0), ''].join('\n').replaceAll('\n', newline);
}
