import { expect, test } from 'vitest';
import { claimFor } from '../../../lib/burn-in/claim.js';
import { Ledger } from '../../../lib/burn-in/ledger.js';
import { lookAgain } from '../../../lib/burn-in/second-looks/look-again.js';
import { judgeUnworn } from '../../../lib/burn-in/second-looks/worn-worker.js';
import { contentsOfBurnIn } from '../../../lib/history/record.js';
import { attemptOf, seeded, unitOf } from '../../support/records.js';

/** `fails` gets the test, those that have run on this stage, how often it has run at all, and whether a copy runs too. */
async function burn(titles, fails, { lanes = 1 } = {}) {
  const units = titles.map((title) => unitOf([title]));
  const everRan = [];
  let [onStage, setUps, nowMs] = [[], 1, 0];
  const renew = () => {
    onStage = [];
    setUps++;
  };
  const repeat = async ({ units: some, runs, isExact = false, isOnNewStage, isAlone, stageLife }) => {
    const ledger = new Ledger(some, { ...claimFor({}), exact: isExact }, { runsOfEach: runs });
    const marks = [];
    let stage = 0;
    if (isOnNewStage) renew();
    const hasCopy = lanes > 1 && !isAlone && runs !== 1;
    while (ledger.accounts.some(({ needed }) => needed > 0))
      for (const { unit } of ledger.accounts.filter(({ needed }) => needed > 0)) {
        if (onStage.length >= stageLife?.attempts) [stage] = [stage + 1, renew()];
        const [{ id }] = unit.tests;
        const failed = fails({ id, onStage, run: everRan.filter((each) => each === id).length, hasCopy });
        for (const list of [onStage, everRan]) list.push(id);
        ledger.recordFresh(id, attemptOf({ status: failed ? 'failed' : 'passed' }));
        nowMs += 100;
        marks.push({ testId: id, failed, startMs: nowMs, endMs: nowMs + (hasCopy ? 150 : 50), stage });
      }
    return { tests: ledger.results(), marks };
  };
  const { tests, life } = await lookAgain({ repeat, hasWebServer: true }, units, await repeat({ units }));
  const verdicts = tests.map(({ verdict, cause }) => (cause ? `${verdict}: ${cause}` : verdict));
  return { tests, verdicts, life, setUps };
}

test('sound tests cost no second set-up', async () => {
  expect(await burn(['a', 'b'], () => false)).toMatchObject({ verdicts: ['stable', 'stable'], setUps: 1 });
});

test('a session that lapses is renewed, and hides neither a flake nor a broken test', async () => {
  const lapses = ({ onStage }) => onStage.length >= 40;
  expect(await burn(['a', 'b', 'c'], lapses)).toMatchObject({
    verdicts: ['stable', 'stable', 'stable'],
    life: { attempts: 40 },
  });
  const isAtFault = ({ id, run }) => id === 'broken' || (id === 'early' && run === 2) || (id === 'late' && run === 45);
  const { verdicts } = await burn(['a', 'early', 'late', 'broken'], (seen) => lapses(seen) || isAtFault(seen));
  expect(verdicts).toEqual(['stable', 'flaky', 'flaky', 'broken']);
});

test('a test that uses up its own data is not made flaky by new stages', async () => {
  const fails = ({ id, onStage }) => onStage.length >= 40 || (id === 'once' && onStage.includes(id));
  expect((await burn(['once', 'a'], fails)).verdicts).toEqual(['inconclusive', 'stable']);
  expect(await burn(['a'], ({ run }) => run >= 20)).toMatchObject({ verdicts: ['inconclusive'], setUps: 2 });
});

test('a rare failure that breaks the set-up for good seldom passes for a lapse', async () => {
  let hidden = 0;
  for (let seed = 1; seed <= 300; seed++) {
    const [random, brokenStages] = [seeded(seed), new Set()];
    const { life, verdicts } = await burn(['a'], ({ onStage }) => {
      if (onStage.length > 0 && random() < 0.05) brokenStages.add(onStage);
      return brokenStages.has(onStage);
    });
    if (life && verdicts[0] === 'stable') hidden++;
  }
  expect(hidden).toBeLessThan(2);
});

test('a test that logs out is named, and the others are judged without it', async () => {
  const { verdicts } = await burn(['a', 'b', 'log out'], ({ onStage }) => onStage.includes('log out'));
  expect(verdicts).toEqual(['stable', 'stable', 'inconclusive: endsSetUp']);
});

test('a cold server and a copy of itself are causes, and stay out of the history', async () => {
  const cold = await burn(['a', 'b'], ({ onStage }) => onStage.length === 0);
  expect(cold.verdicts).toEqual(['flaky: coldStart', 'stable']);
  const copies = await burn(['a'], ({ hasCopy, run }) => hasCopy && run % 2 === 1, { lanes: 2 });
  expect(copies.verdicts).toEqual(['inconclusive: parallelism']);
  expect(contentsOfBurnIn([cold.tests[0], ...copies.tests]).files).toEqual([]);
});

test.each([0.05, 0.3, 0.6])('a test that fails %d of its runs by chance is given no cause', async (rate) => {
  for (let seed = 1; seed <= 300; seed++) {
    const random = seeded(seed);
    expect((await burn(['a'], () => random() < rate, { lanes: 2 })).tests[0].cause).toBeUndefined();
  }
});

test('a flake that only a look has shown stays one, also if that look is given up', async () => {
  // `late` passes all of its first runs. `a` still stops passing without the test that logs out.
  const fails = ({ id, run, onStage }) =>
    id === 'late' ? run === 70 : id === 'a' && (onStage.includes('log out') || run >= 20);
  const { verdicts } = await burn(['late', 'a', 'log out'], fails);
  expect(verdicts.slice(0, 2)).toEqual(['flaky', 'inconclusive']);
});

test('a test that fails every so many runs, in any worker, casts no doubt on the flake beside it', async () => {
  const unit = unitOf(['periodic', 'rare']);
  const marksUpTo = (count) =>
    Array.from({ length: count }, (_, at) => ({
      testId: 'periodic',
      failed: at === count - 1,
      startMs: 100 * at,
      endMs: 100 * at + 50,
      worker: 0,
      stage: 0,
    }));
  const flaky = (id) => ({ id, verdict: 'flaky', failures: 1, meanDurationMs: 50 });
  const judgedIf = (freshFailures) => {
    const fresh = [
      { id: 'periodic', failures: freshFailures },
      { id: 'rare', failures: 0 },
    ];
    const repeat = async ({ isFresh }) => ({ tests: fresh, marks: isFresh ? [] : marksUpTo(8) });
    const suspects = ['periodic', 'rare'].map(flaky);
    return judgeUnworn({ repeat, hasWebServer: false }, unit, suspects, { tests: suspects, marks: marksUpTo(8) });
  };
  expect(await judgedIf(0)).toMatchObject([{ carriesState: true }, { verdict: 'inconclusive' }]);
  expect(await judgedIf(1)).toEqual([]);
});
