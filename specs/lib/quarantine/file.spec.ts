import { toJsonSchema } from '@valibot/to-json-schema';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { decodeText } from '../../../lib/files/read-text.js';
import { formatQuarantine, sorted } from '../../../lib/quarantine/format.js';
import { keyOf, withEntries } from '../../../lib/quarantine/list.js';
import { parseQuarantine } from '../../../lib/quarantine/parse.js';
import { listSchema } from '../../../lib/quarantine/schema.js';
import published from '../../../schema/quarantine.json';

const CLEAN = `{
  "$schema": "./node_modules/playwright-kiln/schema/quarantine.json",
  "version": 1,
  "tests": [
    {
      "project": "web",
      "file": "tests/new/café.spec.ts",
      "titlePath": ["cart", "pays 💳"],
      "reason": "Races",
      "date": "2026-01-31"
    }
  ]
}
`;
const read = (bytes) => parseQuarantine(decodeText(Buffer.from(bytes)), 'list.json');

test.each([
  ['a BOM', `\uFEFF${CLEAN}`],
  ['UTF-16 LE', Buffer.from(`\uFEFF${CLEAN}`, 'utf16le')],
  ['UTF-16 BE', Buffer.from(`\uFEFF${CLEAN}`, 'utf16le').swap16()],
  ['UTF-16 with no mark', Buffer.from(CLEAN, 'utf16le')],
  ['CRLF', CLEAN.replaceAll('\n', '\r\n')],
  ['comments', CLEAN.replace('"tests"', '// why\n/* not */ "tests"')],
  ['trailing commas', CLEAN.replace('31"', '31",').replace('    }', '    },')],
  ['escaped backslashes', CLEAN.replace('tests/new/', String.raw`.\\tests\\new\\`)],
  ['pasted backslashes', CLEAN.replace('tests/new/', 'tests\\new\\')],
])('a file with %s reads as a clean one', (_, bytes) => {
  expect(read(bytes).list).toEqual(read(CLEAN).list);
  expect(read(bytes).list.tests[0].file).toBe('tests/new/café.spec.ts');
});

test.each([
  [CLEAN.replace('      "reason"', '<<<<<<< HEAD\n"reason"'), 'list.json:9: There is an unresolved merge conflict'],
  [CLEAN.replace('"reason"', '"raeson"'), 'list.json:9: Unknown key "raeson". Did you mean "reason"?'],
  [CLEAN.replace('"tests"', '"test"'), 'list.json:4: Unknown key "test". Did you mean "tests"?'],
  [
    CLEAN.replace('2026-01-31', '31/01/2026'),
    'list.json:10: "date" must be a day written as YYYY-MM-DD. Got "31/01/2026".',
  ],
  [CLEAN.replace('2026-01-31', '2026-02-30'), 'list.json:10: "date" must be a day'],
  [
    CLEAN.replace('"version": 1', '"version": 2, "later": true'),
    'list.json:3: This is format version 2, from a newer Kiln',
  ],
  [CLEAN.replace('"reason": "Races",', ''), 'list.json:5: "reason" is missing'],
  [CLEAN.replace('"Races",', '"Races"'), 'list.json:10: This is not valid JSON (comma expected)'],
  [CLEAN.replace('"Races",', '"Races", "file": "b.spec.ts",'), 'list.json:9: "file" is given twice'],
  [CLEAN.replace(/ {4}\{[^}]*\}/, '$&,\n$&'), 'list.json:12: This test is listed at line 5 too'],
  [CLEAN.replace('tests/new', 'C:/tests'), 'list.json:7: "file" must be relative'],
  [Buffer.from(CLEAN.replace('💳', ''), 'latin1'), 'list.json:7: This line is not UTF-8'],
  ['"text"', 'list.json:1: The file must be an object'],
])('bad file %# is refused with its line and the fix', (bytes, message) => {
  expect(() => read(bytes)).toThrow(
    expect.objectContaining({ code: 'INVALID_QUARANTINE', message: expect.stringContaining(message) }),
  );
});

test('a rewrite keeps comments with their entries, and line endings', () => {
  expect(formatQuarantine(read(CLEAN))).toBe(CLEAN);
  const document = read(
    `// Ask first.\n${CLEAN.replace('"Races",', '"Races", // since the redesign')}`.replaceAll('\n', '\r\n'),
  );
  const list = withEntries(document.list, [
    { file: 'a.spec.ts', titlePath: ['first'], reason: 'r', date: '2026-01-01' },
  ]);
  const text = formatQuarantine({ ...document, list });
  expect(text).toMatch(
    /^\/\/ Ask first.\r\n\{[\s\S]*"first"[\s\S]*\/\/ since the redesign\r\n {4}\{\r\n {6}"project": "web"/,
  );
  expect(formatQuarantine(read(text))).toBe(text);
});

test('any list is written the same in any order, and reads back whole', () => {
  const text = fc.oneof(
    fc.string({ unit: 'binary', minLength: 1 }),
    fc.constantFrom('"file": "a\\b"', '\n<<<<<<< ', '// x', '\uFFFD'),
  );
  const entry = fc.record({
    project: text,
    file: fc.constantFrom('a.spec.ts', 'b/c.spec.ts'),
    titlePath: fc.array(text, { minLength: 1 }),
    reason: text,
    date: fc.constant('2026-01-01'),
  });
  const write = (tests) => formatQuarantine({ list: { tests, released: [] }, comments: new Map(), newline: '\n' });
  const property = fc.property(fc.uniqueArray(entry, { selector: keyOf }), (tests) => {
    expect(write(tests.toReversed())).toBe(write(tests));
    expect(read(write(tests)).list.tests).toEqual(sorted(tests));
  });
  fc.assert(property, { seed: 1, numRuns: 200 });
});

test('the published JSON Schema is the one that Kiln checks against', () => {
  expect(published).toMatchObject(toJsonSchema(listSchema, { ignoreActions: ['check'] }));
});
