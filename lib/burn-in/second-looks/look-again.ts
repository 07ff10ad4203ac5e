// Before a test is blamed, its failures are checked for what is the doing of its set-up, or of being repeated.
import type { BurnInTest } from '../../results/burn-in-result.js';
import type { Unit } from '../plan.js';
import { isBesideItself, mayBeBesideItself } from './beside-itself.js';
import { coldRunsOf, isColdStart, mayBeColdStart } from './cold-start.js';
import { hasRecovered, marksOf, type Pass, type PassResult, type Repeater, unitWith } from './pass.js';
import { type Revival, revive } from './spent-set-up.js';

/** After this many flaky tests for which a look found nothing, the rest get none. */
export const MAX_IN_VAIN = 3;

export async function lookAgain(repeater: Repeater, units: Unit[], first: PassResult): Promise<Revival> {
  const fullPasses = [first];
  const repeat = async (pass: Pass): Promise<PassResult> => {
    const result = await repeater.repeat(pass);
    if (pass.runs === undefined) fullPasses.push(result);
    return result;
  };
  const latest = (await revive({ ...repeater, repeat }, units, first)) ?? first;
  const tests: BurnInTest[] = [];
  let inVain = 0;
  for (const judged of latest.tests) {
    const test = flakeAmong(fullPasses, judged.id) ?? judged;
    const ownPass = fullPasses.find((pass) => pass.tests.includes(test)) ?? latest;
    const isPlainFlake = test.verdict === 'flaky' && test.failureGroups.every(({ attempt }) => !attempt.stress);
    const unit = isPlainFlake && inVain < MAX_IN_VAIN ? unitWith(units, test.id) : undefined;
    const marks = unit ? marksOf(ownPass, test.id) : [];
    const errors = test.failureGroups.map(({ error }) => error);
    const mayBeCold = unit && mayBeColdStart(marks, repeater.hasWebServer);
    const mayBeBeside = unit && mayBeBesideItself(marks);
    if (mayBeCold && (await isColdStart(coldRunsOf(repeater, unit, test), errors))) {
      tests.push({ ...test, cause: 'coldStart' });
    } else if (mayBeBeside && (await isBesideItself(repeater, unit, test))) {
      tests.push({ ...test, verdict: 'inconclusive', cause: 'besideItself' });
    } else {
      tests.push(test);
      if (mayBeCold || mayBeBeside) inVain++;
    }
  }
  return { ...latest, tests };
}

/** A flake stays one, whichever pass showed it, and even if the look that asked for that pass was given up. */
function flakeAmong(passes: PassResult[], testId: string): BurnInTest | undefined {
  return passes
    .filter((pass) => hasRecovered(marksOf(pass, testId)))
    .flatMap(({ tests }) => tests)
    .find(({ id, verdict }) => id === testId && verdict === 'flaky');
}
