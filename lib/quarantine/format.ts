import { block, members } from '../files/json-layout.js';
import { keyOf, type TestName } from './list.js';
import type { QuarantineDocument } from './parse.js';
import { entrySchema, QUARANTINE_VERSION, releaseSchema } from './schema.js';

export const SCHEMA_PATH = './node_modules/playwright-kiln/schema/quarantine.json';

/** The same list always gives the same text: sorted, with one field a line in a fixed order. */
export function formatQuarantine({ list, schema = SCHEMA_PATH, comments, newline }: QuarantineDocument): string {
  const array = (names: TestName[], fields: string[], commentsOf: (name: TestName) => string[]): string => {
    const items = sorted(names).map((name) =>
      [...commentsOf(name), block('{}', members(name, fields), 2)].join('\n    '),
    );
    return block('[]', items, 1);
  };
  const sections = [
    `"$schema": ${JSON.stringify(schema)}`,
    `"version": ${QUARANTINE_VERSION}`,
    ...(list.policy ? [`"policy": ${block('{}', members(list.policy, Object.keys(list.policy)), 1)}`] : []),
    `"tests": ${array(list.tests, Object.keys(entrySchema.entries), (name) => comments.get(keyOf(name)) ?? comments.get(keyOf({ ...name, row: undefined })) ?? [])}`,
    ...(list.released.length > 0
      ? [`"released": ${array(list.released, Object.keys(releaseSchema.entries), () => [])}`]
      : []),
  ];
  return [...(comments.get('') ?? []), block('{}', sections, 0), ''].join('\n').replaceAll('\n', newline);
}

/** By code point, which is the same in every locale. */
export function sorted<Name extends TestName>(names: Name[]): Name[] {
  return names.toSorted((a, b) => (keyOf(a) < keyOf(b) ? -1 : 1));
}
