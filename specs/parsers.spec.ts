// Everything that Kiln reads with code of its own. The quarantine file has its property in lib/quarantine.

import { writeFileSync } from 'node:fs';
import path from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { findEdits } from '../lib/changes/edits.js';
import { decodeText } from '../lib/files/read-text.js';
import { isHistoryRecord } from '../lib/history/record.js';
import { parseQuarantine } from '../lib/quarantine/parse.js';
import { resolveShard } from '../lib/results/shard.js';
import { formatTimings, readTimings } from '../lib/shards/timings.js';
import { RequestNames } from '../lib/stress/request-names.js';
import { escapeRegExp } from '../lib/text/escape.js';
import { toMilliseconds } from '../lib/text/to-milliseconds.js';
import { untangle } from '../runner/cli/untangle.js';
import { readJsonReport } from '../runner/playwright/reports/json-report.js';
import { toPlaywrightFilter, toRegExp } from '../runner/playwright/start/filters.js';
import { recordsOf } from './support/history.js';
import { makeFolder } from './support/project.js';

const holds = (...parts) =>
  fc.assert(
    fc.asyncProperty(...parts.slice(0, -1), async (...values) => void (await parts.at(-1)(...values))),
    { seed: 1, numRuns: 200 },
  );
const text = fc.string({ unit: 'grapheme' });
const codeOf = (call) => {
  try {
    call();
    return 'none';
  } catch (error) {
    return error.code;
  }
};

test('text reads the same in every encoding', () =>
  holds(text, fc.boolean(), (rest, hasMark) => {
    const marked = `${hasMark ? '\uFEFF' : ''}{${rest}`;
    for (const bytes of [Buffer.from(marked), Buffer.from(marked, 'utf16le'), Buffer.from(marked, 'utf16le').swap16()])
      expect(decodeText(bytes)).toBe(`{${rest}`);
  }));

test('a duration is the sum of its parts, and nothing if anything else is in it', () =>
  holds(fc.nat(99), fc.nat(99), fc.constantFrom('x', '-', ',', ' 5'), (minutes, seconds, junk) => {
    expect(toMilliseconds(`${minutes}m ${seconds}s`)).toBe(minutes * 60_000 + seconds * 1000);
    expect(toMilliseconds(`${minutes}m${seconds}s${junk}`)).toBe(0);
  }));

test("a CI's shard is a real one, or is refused", () =>
  holds(fc.oneof(fc.integer({ min: -2, max: 9 }).map(String), fc.string()), fc.nat(8), (index, total) => {
    const resolve = () => resolveShard('auto', { CIRCLE_NODE_INDEX: index, CIRCLE_NODE_TOTAL: `${total}` });
    const isReal = index !== '' && Number.isInteger(Number(index)) && Number(index) >= 0 && Number(index) < total;
    expect(codeOf(resolve)).toBe(isReal ? 'none' : 'INVALID_OPTION');
  }));

test('a filter is a pattern or is refused, is never a flag, and escaped text matches itself', () =>
  holds(fc.string({ minLength: 1 }), (filter) => {
    const code = codeOf(() => toPlaywrightFilter(filter, '/nowhere'));
    expect(['none', 'INVALID_OPTION']).toContain(code);
    if (code === 'none') expect(toPlaywrightFilter(filter, '/nowhere')).not.toMatch(/^-/);
    expect(filter).toMatch(toRegExp(`/^${escapeRegExp(filter)}$/`));
  }));

test('untangling keeps every argument, and the filters in their order', () =>
  holds(fc.array(fc.constantFrom('--trace', '--stress', '-u', 'on', 'cpu', 'a', 'b')), (args) => {
    expect(untangle(args).toSorted()).toEqual(args.toSorted());
    expect(untangle(args).filter((arg) => arg[0] !== '-')).toEqual(args.filter((arg) => arg[0] !== '-'));
  }));

test('timings read back as they were written', () => {
  const folder = makeFolder();
  return holds(
    fc.array(
      fc.record(
        { project: text, file: text, tests: fc.array(fc.tuple(fc.oneof(text, fc.json()), fc.nat())) },
        { noNullPrototype: true },
      ),
      { maxLength: 3 },
    ),
    async (files) => {
      writeFileSync(path.join(folder, 'kiln.timings.json'), formatTimings({ version: 1, files }));
      expect(await readTimings(folder)).toEqual({ version: 1, files });
    },
  );
});

test('comments and layout are no edit, and one changed test is one', () =>
  holds(
    fc.array(fc.constantFrom('\n', '\r\n', ' /* a */ ', '// b\n', '\t'), { minLength: 6, maxLength: 6 }),
    fc.nat(5),
    (gaps, edited) => {
      const spec = (gap, value) =>
        gaps.map((_, n) => `${gap(n)}test('${n}', () => {${gap(n)}f(${value(n)});});`).join('\n');
      const before = spec(() => '', String);
      expect(
        findEdits(
          before,
          spec((n) => gaps[n], String),
          'a.ts',
        ),
      ).toEqual([]);
      const after = spec(
        (n) => gaps[n],
        (n) => (n === edited ? 9 : n),
      );
      expect(new Set(findEdits(before, after, 'a.ts').map((spans) => String(spans.at(-1).from))).size).toBe(1);
    },
  ));

test('no JSON crashes a reader, or passes for a history record with a field of the wrong kind', () =>
  holds(fc.jsonValue(), fc.nat(6), (json, field) => {
    expect(readJsonReport(json, () => true)).toBe(undefined);
    expect(['none', 'INVALID_QUARANTINE']).toContain(codeOf(() => parseQuarantine(JSON.stringify(json), 'list.json')));
    const [record] = recordsOf({ a: '.' });
    const [row] = record.files[0].tests;
    fc.pre(typeof json !== typeof row[field]);
    row[field] = json;
    expect(isHistoryRecord(record)).toBe(false);
  }));

test("a request's name has no password, query or fragment", () =>
  holds(fc.webPath(), fc.webQueryParameters(), (pathname, query) => {
    expect(new RequestNames().add('GET', `https://me:SECRET@shop.test${pathname}?SECRET${query}#SECRET`).name).toMatch(
      /^GET \/(?!.*SECRET)/,
    );
  }));
