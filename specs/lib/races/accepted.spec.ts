// When a race counts as one that is known, and the file of those that are accepted.
import { toJsonSchema } from '@valibot/to-json-schema';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { accept, goneIn } from '../../../lib/accepted/entries.js';
import { formatAccepted, parseAccepted, settleAccepted } from '../../../lib/accepted/file.js';
import { fileSchema } from '../../../lib/accepted/schema.js';
import { whereLineIs } from '../../../lib/changes/line-within.js';
import { knownRaceOf, markOlder } from '../../../lib/races/known-race.js';
import { blocks } from '../../../lib/results/race-result.js';
import { RequestNames } from '../../../lib/stress/request-names.js';
import published from '../../../schema/races.json';

const timer = (line, source = 'setTimeout(save)') => ({ name: `app.ts:${line}`, file: 'app.ts', line, source });
const race = (fields = {}) => ({
  kind: 'timer',
  late: timer(3),
  failed: { source: 'expect(a)' },
  marginMs: 200,
  advice: [],
  ...fields,
});
const request = (name) => race({ kind: 'request', late: { name } });
const pools = (family) => race({ kind: 'request', late: new RequestNames().add('GET', `http://a/v1/${family}-pools`) });
const isOlder = (now, before) => Boolean(markOlder([now], [knownRaceOf(before)]).races[0].older);
const NAME = { project: 'a', file: 'a.spec.ts', titlePath: ['saves'] };
const searched = (races, fields = {}) => ({
  ...NAME,
  verdict: races.length ? 'racy' : 'held',
  undelayed: { failures: 0 },
  races,
  ...fields,
});
const entry = (fields) => ({ ...NAME, ...knownRaceOf(race(fields)) });
const format = (races, comments = new Map()) => formatAccepted({ races, comments, newline: '\n' });

test.each([
  ['a moved line', race({ late: timer(9, ' setTimeout(save) ') }), race(), true],
  ['a new build', request('GET /assets/form-B2x_9f-a.js'), request('GET /assets/form-Dk3j2AAq.js'), true],
  [
    'a new build with no map',
    race({ late: { name: '/main.3f2a1c9e00.js:1:52' } }),
    race({ late: { name: '/main.aa2a1c9e11.js:1:97' } }),
    true,
  ],
  ['a margin that drifts', race({ marginMs: 110 }), race(), true],
  ['another script', request('GET /checkout.js'), request('GET /settings.js'), false],
  ['another script that is named like a hash', request('GET /Checkout.js'), request('GET /Settings.js'), false],
  ['another address with a digit', pools('ipv6'), pools('ipv4'), false],
  ['the same one', pools('ipv4'), pools('ipv4'), true],
  [
    'the same line in another function',
    race({ late: { ...timer(3), within: 'pay' } }),
    race({ late: { ...timer(3), within: 'apply' } }),
    false,
  ],
  [
    'the same check, for another line of the test',
    race({ failed: { source: 'expect(a)', caller: { source: 'check(paid)' } } }),
    race({ failed: { source: 'expect(a)', caller: { source: 'check(total)' } } }),
    false,
  ],
  ['another line', race({ late: timer(3, 'setTimeout(load)') }), race(), false],
  [
    'another caller',
    race({ late: { ...timer(3), caller: timer(7, 'later(b)') } }),
    race({ late: { ...timer(3), caller: timer(7, 'later(a)') } }),
    false,
  ],
  ['another check', race({ failed: { source: 'expect(b)' } }), race(), false],
  ['a margin that has clearly shrunk', race({ marginMs: 50 }), race(), false],
  ['a race that is lost with no delay', race({ cured: true, marginMs: 0 }), race({ marginMs: 10 }), false],
])('%s', (_, now, before, expected) => {
  expect(isOlder(now, before)).toBe(expected);
});

test('each entry excuses one race at most', () => {
  const races = fc.array(fc.tuple(fc.constantFrom('a', 'b', 'c'), fc.nat(9), fc.nat(500)), { maxLength: 4 });
  const toRace = ([source, line, marginMs]) => race({ late: timer(line, source), marginMs });
  const property = fc.property(races, races, (base, head) => {
    const older = markOlder(head.map(toRace), base.map(toRace).map(knownRaceOf)).races.filter((each) => each.older);
    for (const source of 'abc')
      expect(older.filter(({ late }) => late.source === source).length).toBeLessThanOrEqual(
        base.filter(([own]) => own === source).length,
      );
  });
  fc.assert(property, { seed: 24 });
});

test('a line is told from its twins by its function and its number there, wherever it moves', () => {
  const code = 'function apply() {\n  go();\n  go();\n}\nfunction pay() {\n  go();\n}\n';
  const where = (text, lines) => lines.map((line) => whereLineIs(text, 'a.js', line, { isSpec: false }));
  expect(where(code, [2, 3, 6])).toEqual(['apply', 'apply #2', 'pay']);
  expect(where(`go();\r\n${code}`, [1, 3, 4, 7])).toEqual(['the top level', 'apply', 'apply #2', 'pay']);
});

test('an entry without `failedIn` still excuses its race, and accepting makes it exact and keeps its comment', () => {
  const loose = { ...NAME, kind: 'request', late: 'GET /v1/*', failed: 'expect(a)', marginMs: 300 };
  expect(markOlder([pools('ipv4')], [loose]).races).toMatchObject([{ older: true }]);
  const document = parseAccepted(format([loose]).replace('    {', '    // Why.\n    {'), 'f');
  const races = accept(document.races, [searched([pools('ipv4')])], { marginMs: 500, hasSpec: () => true });
  expect(races).toEqual([{ ...loose, lateIn: 'GET /v1/ipv4-pools', failedIn: 'the test' }]);
  expect(formatAccepted({ ...document, races })).toContain('// Why.');
});

test('an accepted race excuses no failure without a delay', () => {
  const races = [race({ older: true })];
  expect([blocks(searched(races)), blocks(searched(races, { undelayed: { failures: 1 } }))]).toEqual([false, true]);
});

test('accepting keeps what fits, renews what has shrunk, and drops only what a whole search has not found', () => {
  const [old, terms] = [entry(), { marginMs: 500, hasSpec: () => true }];
  expect(accept([old], [searched([race({ marginMs: 150 })])], terms)).toEqual([old]);
  expect(accept([old], [searched([race({ marginMs: 20 })])], terms)).toEqual([entry({ marginMs: 20 })]);
  expect(accept([old], [searched([])], terms)).toEqual([]);
  expect(accept([old], [searched([], { verdict: 'inconclusive' })], terms)).toEqual([old]);
  expect(accept([old], [], { ...terms, hasSpec: () => false })).toEqual([]);
  expect(goneIn(searched([]), [old], 100)).toEqual([]);
});

test('the file keeps its comments, and a conflict the entries of both sides', () => {
  const [a, b] = [entry(), entry({ late: timer(1, 'say("hi")') })];
  const text = format([a]).replace('    {', '    // See ticket 7.\n    {');
  expect(formatAccepted(parseAccepted(text, 'f'))).toBe(text);
  const conflict = `<<<<<<< ours\n${text}=======\n${format([b])}>>>>>>> theirs\n`;
  expect(() => parseAccepted(conflict, 'f')).toThrow('f:1: There is an unresolved merge conflict');
  expect(settleAccepted(conflict, 'f').races).toEqual([a, b]);
});

test.each([
  ['"marginMs"', '"margin"', 'f:5: Unknown key "margin". Did you mean "marginMs"?'],
  ['"timer"', '"clock"', 'f:5: "kind" must be one of'],
  ['"version": 1', '"version": 2', 'from a newer Kiln'],
  ['"a.spec.ts"', '"C:\\\\a.spec.ts"', 'must be relative'],
])('%s as %s is refused', (from, to, message) => {
  expect(() => parseAccepted(format([entry()]).replace(from, to), 'f')).toThrow(message);
});

test('the published JSON Schema is the one that Kiln checks against', () => {
  expect(published).toMatchObject(toJsonSchema(fileSchema));
});
