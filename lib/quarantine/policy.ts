import { claimFor } from '../burn-in/claim.js';
import { isBroken } from '../history/flaky.js';
import type { Appearance, TestHistory } from '../history/test-history.js';
import type { ListedTest } from '../results/suite-result.js';
import { refOf } from '../results/test-ref.js';
import { percent, plural } from '../results/words.js';
import {
  dayOf,
  lookupIn,
  nameOf,
  type Policy,
  QUARANTINE_FILE,
  type QuarantineList,
  type QuarantineTest,
} from './list.js';

export interface Grounds {
  /** Every test there is. */
  suite: ListedTest[];
  histories: Map<string, TestHistory>;
  /** Outranks the list's own. */
  policy: Policy;
  now: Date;
}

/** The tests that the policy admits, worst first, and those it would admit but may not. */
export function applyPolicy(list: QuarantineList, { suite, histories, policy, now }: Grounds): QuarantineTest[] {
  const retryPasses = policy.retryPasses ?? list.policy?.retryPasses ?? 2;
  const window = policy.window ?? list.policy?.window ?? 50;
  const maxShare = policy.maxShare ?? list.policy?.maxShare ?? 0.1;
  const [entriesOf, releasesOf] = [lookupIn(list.tests), lookupIn(list.released)];

  const suspects = suite.flatMap((test) => {
    // An expired entry is a person's deadline, which renewing it would defeat.
    if (test.quarantined || entriesOf(test).length > 0) return [];
    const releasedAt = Math.max(0, ...releasesOf(test).map(({ at }) => Date.parse(at)));
    const sightings = (histories.get(test.id)?.sightings ?? [])
      .filter(({ run }) => run.startedAt > releasedAt)
      .slice(-window);
    const evidence = evidenceIn(sightings, retryPasses);
    return evidence ? [{ test, ...evidence, broken: isBroken(sightings) }] : [];
  });

  const ordinary = suite.filter((test) => !test.dependency);
  // Rounded up, so that a small suite has room for one.
  const cap = Math.ceil(ordinary.length * maxShare - 1e-9);
  const inside = new Set(ordinary.filter((test) => test.quarantined));
  return suspects
    .sort((a, b) => b.weight - a.weight)
    .map(({ test, text, broken }): QuarantineTest => {
      const holdBack = (why: string): QuarantineTest => ({
        ...refOf(test),
        state: 'heldBack',
        note: `It ${text}, but ${why}`,
      });
      if (test.dependency) return holdBack('other projects depend on it, so it has to be fixed.');
      if (broken) return holdBack('it now fails every time, so it is broken and not flaky.');
      const moving = (
        test.serialGroup ? ordinary.filter((other) => other.serialGroup === test.serialGroup) : [test]
      ).filter((each) => !inside.has(each));
      if (moving.length > 0 && inside.size + moving.length > cap) {
        return holdBack(
          `quarantine is capped at ${plural(cap, 'test')}, ${percent(maxShare)} of the suite. Release some, or raise "policy.maxShare" in ${QUARANTINE_FILE}.`,
        );
      }
      for (const each of moving) inside.add(each);
      return {
        ...refOf(test),
        state: 'added',
        note: `It ${text}.`,
        entry: { ...nameOf(test), reason: 'Flaky', evidence: `It ${text}.`, date: dayOf(now) },
      };
    });
}

function evidenceIn(sightings: Appearance[], needed: number): { text: string; weight: number } | undefined {
  const runs = sightings.filter(({ run }) => run.kind === 'run');
  const retryPasses = runs.filter(({ result }) => result === 'flaky').length;
  if (retryPasses >= needed)
    return {
      text: `passed only on retry in ${retryPasses} of its last ${plural(runs.length, 'run')}`,
      weight: retryPasses / runs.length,
    };

  const burnIns = sightings.filter(({ run }) => run.kind === 'burn-in');
  const flaky = burnIns.findLast(({ result }) => result === 'flaky');
  if (!flaky) return undefined;
  // Burn in, fix, burn in again is how a test is mended. The second has to earn the default claim.
  const mended = burnIns
    .slice(burnIns.indexOf(flaky))
    .some(({ result, attempts }) => result === 'passed' && attempts >= claimFor({}).runs);
  const text = `failed ${flaky.failures} of ${plural(flaky.attempts, 'run')} in a burn-in on ${dayOf(new Date(flaky.run.startedAt))}`;
  return mended ? undefined : { text, weight: flaky.failures / flaky.attempts };
}
