// What is kept of a repair, by what a lab says of each draft.
import { describe, expect, test } from 'vitest';
import { Draft } from '../../../lib/repairs/draft.js';
import { Mending } from '../../../lib/repairs/mend.js';
import { replayOf } from '../../../lib/repairs/replay.js';
import { labFor, raceAt } from '../../support/simulated-repair-lab.js';

const SPEC = `test('a', async ({ page }) => {
  await page.click('a');
  expect(await rows.count()).toBe(3);
  expect(await sum.textContent()).toBe(expected());
});`;

const HELD = { test: { verdict: 'held' }, search: { replayed: [], races: [] } };
const racy = (more) => ({ test: { verdict: 'racy' }, search: { races: [], ...more } });

function mend(answers, harm = [], { spec = SPEC, line = 3, dropSleeps = false } = {}) {
  const { draft, lab } = labFor({ 'a.ts': spec });
  const more = { search: async () => answers.shift() ?? 'it was tried too often.', runUsers: async () => harm };
  return new Mending({ ...lab, ...more }, [raceAt(line)], draft, draft, { dropSleeps }).run();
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
])('one that %s is not', async (_, answers, reason, harm = []) => {
  const { fix, proved } = await mend(answers, harm);
  expect(proved).toBeUndefined();
  expect(fix).toMatchObject({ outcome: 'unmended', repairs: [] });
  expect(fix.tried.join('\n')).toContain(reason);
});

test("a helper's check that fails at a later call has lost another race", () => {
  const calledAt = (line) => raceAt(3, [{ name: 'a.ts:3', caller: `b.ts:${line}`, call: 'expect', atMs: 5 }]);
  const draft = new Draft(new Map());
  const { isSameRace } = replayOf({ race: calledAt(7), draft }, draft, draft, true);
  expect([7, 9].map((line) => isSameRace(calledAt(line).failing))).toEqual([true, false]);
});

describe('the sleep before a repaired line', () => {
  const spec = SPEC.replace('  expect(', '  await page.waitForTimeout(9);\n$&');
  const [own, other] = [
    { name: 'a.ts:4', atMs: 20 },
    { name: 'hooks.ts:7', atMs: 40 },
  ];
  const clickAt = (atMs) => ({ name: 'a.ts:9', call: 'locator.click', atMs });
  const traceOf = (checks, steps = []) => ({ steps, moments: [], checks });
  const heldWith = (trace, replayed = []) => ({ ...HELD, search: { replayed, watched: { trace } } });
  /** A run with a timer that is 500 ms late, in which the repaired check, now on line 3, ends then. */
  const endingAt = (endMs) => ({
    attempt: { stress: { condition: 'race', late: ['timer'], delayMs: 500 } },
    trace: { steps: [{ name: 'a.ts:3', endMs }], moments: [{ kind: 'timer', atMs: 0, lateMs: 500 }] },
  });
  const finish = async (answers, { others = [], dropSleeps = true } = {}) => {
    const { fix, proved } = await mend(answers, others, { spec, line: 4, dropSleeps });
    return [proved.draft.get('a.ts').text.includes('waitForTimeout'), fix.notes.join()];
  };

  test('stays, and may be unneeded', async () => {
    expect(await finish([heldWith(traceOf([own]))], { dropSleeps: false })).toEqual([
      true,
      expect.stringMatching(/^a.ts:3 still sleeps. That may now be unneeded. --drop-sleeps/),
    ]);
  });

  test('goes on request if an action comes next, and what that gives up is said', async () => {
    const held = heldWith(traceOf([own, other], [clickAt(30)]));
    expect(await finish([held, heldWith(undefined, [endingAt(510)])])).toEqual([
      false,
      expect.stringContaining('may miss a duplicate, an error'),
    ]);
  });

  test.each([
    [
      'any other check comes before the next action',
      [heldWith(traceOf([own, other], [clickAt(50)]))],
      [],
      'hooks.ts:7',
    ],
    ['one does in another test', [heldWith(traceOf([own]))], [traceOf([own, other])], 'hooks.ts:7'],
    ['the checks were not seen', [heldWith(traceOf([]))], [], 'could not see'],
    [
      'the check does not wait for the late thing',
      [heldWith(traceOf([own])), heldWith(undefined, [endingAt(9)])],
      [],
      'passes before',
    ],
    [
      'the test fails without it',
      [heldWith(traceOf([own])), racy({ lostAgain: raceAt(3).failing })],
      [],
      'still fails',
    ],
  ])('stays even so if %s', async (_, answers, others, why) => {
    expect(await finish(answers, { others })).toEqual([true, expect.stringContaining(why)]);
  });
});
