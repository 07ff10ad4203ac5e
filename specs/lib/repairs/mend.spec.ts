// What is kept of a repair, by what a lab says of each draft.
import { expect, test } from 'vitest';
import { Code } from '../../../lib/repairs/code.js';
import { Draft } from '../../../lib/repairs/draft.js';
import { linesOf } from '../../../lib/repairs/evidence.js';
import { Mending } from '../../../lib/repairs/mend.js';
import { replayOf } from '../../../lib/repairs/replay.js';

const SPEC = `test('a', async ({ page }) => {
  await page.click('a');
  expect(await rows.count()).toBe(3);
  expect(await sum.textContent()).toBe(expected());
});`;

function raceAt(line, steps = [{ name: `a.ts:${line}`, call: 'locator.count', atMs: 5 }], kind = 'timer') {
  const attempt = {
    status: 'failed',
    expectedStatus: 'passed',
    errors: [{ message: 'Too early', location: { file: 'a.ts', line } }],
  };
  const run = { attempt, trace: { steps, moments: [{ kind, name: 'app.js:1', atMs: 1, lateMs: 500 }] } };
  return { kind, name: 'app.js:1', delayMs: 500, delayed: { runs: 4, failures: 4 }, failing: run, passing: run };
}

const HELD = { test: { verdict: 'held' }, search: { replayed: [], races: [] } };
const racy = (more) => ({ test: { verdict: 'racy' }, search: { races: [], ...more } });

function mend(answers, harm = undefined) {
  const draft = new Draft(new Map([['a.ts', Code.parse(SPEC, 'a.ts')]]));
  const lab = {
    open: async () => new Map([['a.ts', undefined]]),
    search: async () => answers.shift() ?? 'it was tried too often.',
    findHarm: async () => harm,
  };
  return new Mending(lab, [raceAt(3)], draft, draft).run();
}

test('a repair that holds is kept', async () => {
  const { fix, proved } = await mend([HELD]);
  expect(fix).toMatchObject({ outcome: 'mended', repairs: [{ kind: 'retry', line: 3 }] });
  expect(proved.draft.get('a.ts').text).toContain('await expect(rows).toHaveCount(3);');
});

test.each([
  ['loses the race again', [racy({ lostAgain: raceAt(3).failing })], 'still fails under the same delay: Too early'],
  ['leaves a race that has no repair', [racy({ races: [raceAt(2)] })], 'mended one race, and the test has another'],
  ['makes the test need a delay', [racy({ races: [{ ...raceAt(3), cures: true }] })], 'then fails with no delay'],
  ['fails another test', [HELD], 'b then fails', 'b then fails.'],
])('one that %s is not', async (_, answers, reason, harm = undefined) => {
  const { fix, proved } = await mend(answers, harm);
  expect(proved).toBeUndefined();
  expect(fix).toMatchObject({ outcome: 'unmended', repairs: [] });
  expect(fix.tried.join('\n')).toContain(reason);
});

test.each([
  ['a.ts:1', ['b.ts:7', 'a.ts:2']],
  ['a.ts:2', ['b.ts:7']],
])("a frame is not waited for before a helper's call if the helper itself asks for it: %s", (caller, places) => {
  const steps = [
    { name: 'b.ts:6', caller, call: 'locator.click', atMs: 0 },
    { name: 'b.ts:7', caller: 'a.ts:2', call: 'keyboard.press', atMs: 5 },
  ];
  const [lines] = linesOf(raceAt(3, steps, 'frame')).overtakers;
  expect(lines.map(({ file, line }) => `${file}:${line}`)).toEqual(places);
});

test("a helper's check that fails at a later call has lost another race", () => {
  const calledAt = (line) => raceAt(3, [{ name: 'a.ts:3', caller: `b.ts:${line}`, call: 'expect', atMs: 5 }]);
  const draft = new Draft(new Map());
  const { isSameRace } = replayOf({ race: calledAt(7), draft }, draft, draft, true);
  expect([7, 9].map((line) => isSameRace(calledAt(line).failing))).toEqual([true, false]);
});
