// Before a test is blamed, its failures are checked for what is the doing of its set-up, or of being repeated.
import type { BurnInTest } from '../../results/burn-in-result.js';
import type { Unit } from '../plan.js';
import { isBesideItself, mayBeBesideItself } from './beside-itself.js';
import { coldRunsOf, isColdStart, mayBeColdStart } from './cold-start.js';
import { hasRecovered, marksOf, type Pass, type PassResult, type Repeater, unitWith } from './pass.js';
import { type Revival, revive } from './spent-set-up.js';
import { judgeUnworn, mayBeWorn } from './worn-worker.js';

/** After this many new stages that showed nothing, no more are set up for the same question. */
export const MAX_IN_VAIN = 3;

export async function lookAgain(repeater: Repeater, units: Unit[], first: PassResult): Promise<Revival> {
  const fullPasses = [first];
  const repeat = async (pass: Pass): Promise<PassResult> => {
    const result = await repeater.repeat(pass);
    if (pass.runs === undefined) fullPasses.push(result);
    return result;
  };
  const latest = (await revive({ ...repeater, repeat }, units, first)) ?? first;
  const judged = latest.tests.map((test) => flakeAmong(fullPasses, test.id) ?? test);
  const passOf = (test: BurnInTest): PassResult => fullPasses.find((pass) => pass.tests.includes(test)) ?? latest;
  const revised = new Map<string, BurnInTest>();
  for (const unit of units) {
    const suspects = judged.filter((test) => mayBeWorn(test) && unitWith([unit], test.id));
    if (!suspects[0]) continue;
    for (const test of await judgeUnworn(repeater, unit, suspects, passOf(suspects[0]))) revised.set(test.id, test);
  }
  let inVain = 0;
  for (const test of judged.filter(({ id }) => !revised.has(id))) {
    const isPlainFlake = test.verdict === 'flaky' && test.failureGroups.every(({ attempt }) => !attempt.stress);
    const unit = isPlainFlake && unitWith(units, test.id);
    if (!unit) continue;
    const marks = marksOf(passOf(test), test.id);
    const errors = test.failureGroups.map(({ error }) => error);
    // A cold start is `flaky` either way, so leaving this out changes no verdict.
    const mayBeCold = inVain < MAX_IN_VAIN && mayBeColdStart(marks, repeater.hasWebServer);
    if (mayBeCold && (await isColdStart(coldRunsOf(repeater, unit, test), errors)))
      revised.set(test.id, { ...test, cause: 'coldStart' });
    else if (mayBeBesideItself(marks) && (await isBesideItself(repeater, unit, test)))
      revised.set(test.id, { ...test, verdict: 'inconclusive', cause: 'parallelism' });
    else if (mayBeCold) inVain++;
  }
  const tests = judged.map((test) => revised.get(test.id) ?? test);
  return { ...latest, tests };
}

/** A flake stays one, whichever pass showed it, and even if the look that asked for that pass was given up. */
function flakeAmong(passes: PassResult[], testId: string): BurnInTest | undefined {
  return passes
    .filter((pass) => hasRecovered(marksOf(pass, testId)))
    .flatMap(({ tests }) => tests)
    .find(({ id, verdict }) => id === testId && verdict === 'flaky');
}
