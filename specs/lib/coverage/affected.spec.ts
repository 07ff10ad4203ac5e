// From what tests ran, over a history of commits, to what a branch affects.
import { writeFileSync } from 'node:fs';
import path from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { codeChangeOf } from '../../../lib/changes/code-change.js';
import { selectAffected } from '../../../lib/coverage/affected.js';
import { gapsIn } from '../../../lib/coverage/gaps.js';
import { likelyMsOf } from '../../../lib/coverage/likely-time.js';
import { rangeKey } from '../../../lib/coverage/ran.js';
import { addUp } from '../../../lib/coverage/record.js';
import { Recording } from '../../../lib/coverage/recording.js';
import { addToRecord, coverageFileIn, readRecord } from '../../../lib/coverage/store.js';
import { makeFolder, makeProject } from '../../support/project.js';

// An application is the functions that each of its functions calls. Test n calls function n, and a file has three.
const SIZE = 12;
const numbers = (count) => Array.from({ length: count }, (_, n) => n);
const fileOf = (n) => `f${Math.floor(n / 3)}.js`;
const codeOf = (app, n) => `function f${n}() { return [${app[n].map((callee) => `f${callee}()`)}]; }\n`;
const textOf = (app, file) =>
  numbers(SIZE)
    .filter((n) => fileOf(n) === file)
    .map((n) => codeOf(app, n))
    .join('');
const FILES = [...new Set(numbers(SIZE).map(fileOf))];
const TESTS = numbers(6).map((n) => ({ id: `${n}`, project: 'a', file: 'a.spec.ts', titlePath: [`${n}`] }));
const reader = (app) => (file) => (FILES.includes(file) ? textOf(app, file) : 'spec');

function runBy(app, n) {
  const reached = new Set([n]);
  for (const each of reached) for (const callee of app[each]) reached.add(callee);
  return reached;
}

function recordOf(app, tests = TESTS, day = '2026-01-01') {
  const recording = new Recording(tests.length);
  for (const file of FILES) recording.addScript({ hash: file, url: `http://app/${file}`, text: textOf(app, file) });
  for (const test of tests) {
    const scripts = FILES.map((file) => {
      const [text, own] = [textOf(app, file), numbers(SIZE).filter((n) => fileOf(n) === file)];
      const keyOf = (n) =>
        rangeKey(text.indexOf(codeOf(app, n)), text.indexOf(codeOf(app, n)) + codeOf(app, n).length - 1);
      const ran = own.filter((n) => runBy(app, Number(test.id)).has(n));
      return { hash: file, ran: [rangeKey(0, text.length), ...ran.map(keyOf)], idle: own.map(keyOf) };
    });
    recording.addAttempt({ test: { ...test, ms: 100 - Number(test.id) }, suiteFiles: [test.file], scripts });
  }
  return recording.finish({ files: FILES, read: reader(app) }, day).record;
}

function select(record, base, head, { others = [], ...options } = {}) {
  const edited = FILES.filter((file) => textOf(base, file) !== textOf(head, file));
  const changes = [
    ...edited.map((file) => ({ file, edits: [[]], code: codeChangeOf(textOf(base, file), textOf(head, file), file) })),
    ...others,
  ];
  const suite = { files: new Set(['a.spec.ts']), global: new Set(['playwright.config.ts']) };
  return { changes, ...selectAffected({ tests: TESTS, changes, suite, record, read: reader(head), ...options }) };
}

const withCalls = (calls) => numbers(SIZE).map((n) => calls[n] ?? []);

test('whatever the history, each test that runs a changed function is selected, and each file is accounted for', () => {
  const calls = fc.array(fc.nat(SIZE - 1), { maxLength: 2 });
  const edit = fc.tuple(fc.nat(SIZE - 1), calls);
  const commits = fc.array(fc.tuple(edit, fc.subarray(TESTS)), { maxLength: 6 });
  const others = fc.subarray(
    ['a.css', 'server.ts', 'playwright.config.ts', 'a.spec.ts'].flatMap((file) => [
      { file, edits: [[]], isNew: file === 'server.ts' },
    ]),
  );
  const app = fc.array(calls, { minLength: SIZE, maxLength: SIZE });
  let spared = 0;
  const property = fc.property(
    app,
    commits,
    fc.array(edit, { minLength: 1, maxLength: 2 }),
    others,
    (first, history, edits, others) => {
      let [base, record] = [first, recordOf(first)];
      for (const [[n, callees], rerun] of history) {
        base = base.with(n, callees);
        record = addUp([record, recordOf(base, rerun)], () => true);
      }
      const head = edits.reduce((each, [n, callees]) => each.with(n, callees), base);
      const { reasons, files, changes } = select(record, base, head, { others });
      const isChanged = (n) => codeOf(base, n) !== codeOf(head, n);
      for (const { id } of TESTS)
        if ([...runBy(head, Number(id))].some(isChanged)) expect([...reasons.keys()]).toContain(id);
      expect(files.map(({ file }) => file)).toEqual(changes.map(({ file }) => file));
      spared += TESTS.length - reasons.size;
    },
  );
  fc.assert(property, { seed: 24, numRuns: 150 });
  expect(spared).toBeGreaterThan(200);
});

test('a gate takes a few tests for each function: those that run most of its file, and then the quickest', () => {
  const base = withCalls({ 0: [9, 10], 1: [9], 2: [9], 3: [9], 4: [9] });
  const tests = TESTS.map((each) => ({ ...each, isQuarantined: each.id === '4' }));
  const { reasons, files } = select(recordOf(base), base, base.with(9, [8]), { perChange: 3, tests });
  expect([...reasons.keys()]).toEqual(['0', '2', '3']);
  expect(files[0].parts).toMatchObject([{ name: 'f9', summary: '3 of the 5 tests that run it' }]);
});

test("more workers shorten a plan's repeats, and not the search of one test", () => {
  const [tests, runs] = [[{ ms: 500, isEdited: false }], { search: 10, direct: 60, indirect: 12 }];
  expect([1, 4].map((workers) => likelyMsOf(tests, runs, workers))).toEqual([22_000, 13_000]);
  expect(likelyMsOf([...tests, { ms: 500, isEdited: true }], runs, 2)).toBe(46_000);
});

test('no test runs a function only if the record knows every test', () => {
  const base = withCalls({});
  const statusWith = (record) => select(record, base, base.with(9, [8]), { perChange: 3 }).files[0].status;
  expect(statusWith(recordOf(base))).toBe('notRun');
  expect(statusWith(recordOf(base, TESTS.slice(1)))).toBe('tooOld');
  expect(statusWith(recordOf(base.with(0, [1])))).toBe('tooOld');
});

test('a gate that is short of known tests takes those that the record lacks, or does not pass', () => {
  const base = withCalls({});
  const gate = (known, perChange) =>
    select(recordOf(base, TESTS.slice(-known)), base, base.with(0, [8]), { perChange });
  expect([...gate(4, 3).reasons.keys()]).toEqual(['0', '1']);
  expect(gapsIn(gate(4, 3)).doubts).toEqual([]);
  expect(gapsIn(gate(1, 3)).doubts).toEqual([expect.stringMatching(/what 5 tests would run.*kiln run --coverage/)]);
  expect(gate(1, undefined).reasons.size).toBe(5);
});

test("one project's record serves another's tests", () => {
  const base = withCalls({});
  const tests = TESTS.map((each) => ({ ...each, project: 'firefox' }));
  expect([...select(recordOf(base), base, base.with(1, [8]), { tests }).reasons.keys()]).toEqual(['1']);
});

test('a test goes from the record with its spec, or once it has not run for a month', () => {
  const [old, later] = [recordOf(withCalls({})), recordOf(withCalls({}), TESTS.slice(4), '2026-03-01')];
  expect(addUp([old, later], () => true).tests).toHaveLength(2);
  expect(addUp([old], () => false)).toEqual({ tests: [], files: [], listings: [], sets: [] });
});

test('a record that is damaged or newer is known as that, and a newer one is not overwritten', async () => {
  const project = makeProject({ 'a.spec.ts': '' });
  const [file, record] = [coverageFileIn(project.cwd), recordOf(withCalls({}))];
  expect(await readRecord(path.join(makeFolder(), 'none.json'))).toBe('missing');
  await addToRecord(project.cwd, [record]);
  const text = project.read('.kiln/coverage.json');
  const readAs = (content) => readRecord(writeFileSync(file, content) ?? file);
  expect(await readAs(`\uFEFF${JSON.stringify(JSON.parse(text), null, 2)}`)).toMatchObject({ tests: { length: 6 } });
  for (const damaged of ['', '[]', text.slice(0, -9), text.replace('f1.js', 'f7.js')])
    expect(await readAs(damaged)).toBe('damaged');
  expect(await readAs(text.replace('"version":1', '"version":2'))).toBe('newer');
  await expect(addToRecord(project.cwd, [record])).rejects.toThrow('newer Kiln');
});
