// Before a test is blamed, its failures are checked for what is the doing of its set-up, or of being repeated.
import type { BurnInTest } from '../../results/burn-in-result.js';
import type { Unit } from '../plan.js';
import { isBesideItself, mayBeBesideItself } from './beside-itself.js';
import { isColdStart, mayBeColdStart } from './cold-start.js';
import { type Mark, marksOf, type PassResult, type Repeater, unitWith } from './pass.js';
import { type Revival, revive } from './spent-set-up.js';

/** After this many flaky tests for which a look found nothing, the rest get none. */
const MAX_IN_VAIN = 3;

export async function lookAgain(repeater: Repeater, units: Unit[], first: PassResult): Promise<Revival> {
  const latest = (await revive(repeater, units, first)) ?? first;
  const tests: BurnInTest[] = [];
  let inVain = 0;
  for (const test of latest.tests) {
    const isPlainFlake = test.verdict === 'flaky' && test.failureGroups.every(({ attempt }) => !attempt.stress);
    const unit = isPlainFlake && inVain < MAX_IN_VAIN ? unitWith(units, test.id) : undefined;
    const looks = unit ? looksFor(marksOf(first.tests.includes(test) ? first : latest, test.id), repeater) : [];
    const explained = unit && (await explain(test, unit, looks, repeater));
    if (looks.length > 0 && !explained) inVain++;
    tests.push(explained ?? test);
  }
  return { ...latest, tests };
}

type Look = 'coldStart' | 'besideItself';

function looksFor(marks: Mark[], repeater: Repeater): Look[] {
  return [
    ...(mayBeColdStart(marks, repeater) ? (['coldStart'] as const) : []),
    ...(mayBeBesideItself(marks) ? (['besideItself'] as const) : []),
  ];
}

async function explain(
  test: BurnInTest,
  unit: Unit,
  looks: Look[],
  repeater: Repeater,
): Promise<BurnInTest | undefined> {
  if (looks.includes('coldStart') && (await isColdStart(repeater, unit, test))) return { ...test, cause: 'coldStart' };
  if (looks.includes('besideItself') && (await isBesideItself(repeater, unit, test)))
    return { ...test, verdict: 'inconclusive', cause: 'besideItself' };
  return undefined;
}
