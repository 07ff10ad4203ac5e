// A test that passes and then only fails may have lost what set-up gave it, such as a session.
import type { BurnInTest } from '../../results/burn-in-result.js';
import type { Unit } from '../plan.js';
import {
  type Age,
  hasRecovered,
  type Mark,
  marksOf,
  type PassResult,
  passedAll,
  type Repeater,
  unitWith,
} from './pass.js';

/** With a shorter life, the burn-in would do little else than set up. */
const LEAST_LIFE = 10;
const MAX_WITNESSES = 2;
const MAX_SUSPECTS = 3;
const MAX_ENDERS = 3;

export interface Revival extends PassResult {
  /** If set-up lapses by itself: at what age. */
  life?: Age;
}

/** A test that has stopped passing, and that passes again on a new stage. */
interface Witness {
  id: string;
  unit: Unit;
}

/**
 * The repeats done again, without the tests that end the set-up, and on stages that are renewed before they lapse.
 * Nothing unless that is shown to be what the matter was.
 */
export async function revive(repeater: Repeater, units: Unit[], first: PassResult): Promise<Revival | undefined> {
  const witness = await findWitness(repeater, units, first);
  if (!witness) return undefined;
  const enders: Unit[] = [];
  const others = (): Unit[] => units.filter((unit) => !enders.includes(unit));
  let [latest, life]: [PassResult, Age | undefined] = [first, undefined];
  while (!life && isUnrepeatable(latest, witness.id)) {
    const ender = enders.length < MAX_ENDERS && (await findEnder(repeater, others(), latest, witness));
    if (ender) enders.push(ender);
    else life = await findLife(repeater, latest, witness);
    if (!ender && !life) return undefined;
    const stageLife = life && { attempts: Math.floor(life.attempts / 2), ms: life.ms / 2 };
    // Its failures are being excused, so it has to pass its runs twice.
    if (life && !passedAll(await repeater.repeat({ units: [witness.unit], isOnNewStage: true, stageLife }), witness.id))
      return undefined;
    latest = await repeater.repeat({ units: others(), isOnNewStage: true, stageLife });
  }
  if (!passedAll(latest, witness.id)) return undefined;
  return { ...latest, life, tests: first.tests.map((test) => judgeAgain(test, latest, enders)) };
}

function isUnrepeatable({ tests }: PassResult, testId: string): boolean {
  return tests.some(({ id, repeatable }) => id === testId && repeatable === false);
}

/** It has to pass twice, since one that uses up its own data passes once. */
async function findWitness({ repeat }: Repeater, units: Unit[], first: PassResult): Promise<Witness | undefined> {
  for (const { id } of first.tests.filter(({ repeatable }) => repeatable === false).slice(0, MAX_WITNESSES)) {
    const unit = unitWith(units, id);
    if (unit && passedAll(await repeat({ units: [unit], runs: 2, isOnNewStage: true, isAlone: true }), id))
      return { id, unit };
  }
  return undefined;
}

/** Among those that passed last, the unit after one run of which the witness fails. */
async function findEnder(
  { repeat }: Repeater,
  units: Unit[],
  { marks }: PassResult,
  witness: Witness,
): Promise<Unit | undefined> {
  const end = endOfLife(marks, witness);
  // With several lanes, a failure may be reported before the pass that caused it.
  const passes = marks.filter(({ failed, startMs }) => !failed && startMs <= (marks[end]?.endMs ?? 0));
  const ids = [...new Set(passes.map(({ testId }) => testId).reverse())];
  const suspects = new Set(ids.slice(0, 2 * MAX_SUSPECTS).flatMap((id) => unitWith(units, id) ?? []));
  suspects.delete(witness.unit);
  for (const suspect of [...suspects].slice(0, MAX_SUSPECTS)) {
    await repeat({ units: [suspect], runs: 1, isOnNewStage: true });
    if (marksOf(await repeat({ units: [witness.unit], runs: 1 }), witness.id).some(({ failed }) => failed))
      return suspect;
  }
  return undefined;
}

/** A rare failure that breaks the set-up for good looks like a lapse. Only a lapse comes again by about the same age. */
async function findLife({ repeat }: Repeater, { marks }: PassResult, witness: Witness): Promise<Age | undefined> {
  const life = ageAt(marks, endOfLife(marks, witness));
  if (life.attempts < LEAST_LIFE) return undefined;
  const again: Mark[] = [];
  const isOld = ({ attempts, ms }: Age): boolean => attempts >= 2 * life.attempts && ms >= 2 * life.ms;
  while (!isOld(ageAt(again, again.length - 1))) {
    const pass = await repeat({ units: [witness.unit], runs: life.attempts, isOnNewStage: again.length === 0 });
    const own = marksOf(pass, witness.id);
    if (own.length === 0 || hasRecovered(own)) return undefined;
    again.push(...pass.marks);
    if (own.filter(({ failed }) => failed).length < 2) continue;
    const second = ageAt(again, endOfLife(again, witness));
    return second.attempts < LEAST_LIFE
      ? undefined
      : { attempts: Math.min(life.attempts, second.attempts), ms: life.ms };
  }
  return undefined;
}

/** The place of the first failure after the witness's last pass. */
function endOfLife(marks: Mark[], { id }: Witness): number {
  const lastPass = marks.findLastIndex(({ testId, failed }) => testId === id && !failed);
  return marks.findIndex(({ failed }, at) => failed && at > lastPass);
}

function ageAt(marks: Mark[], at: number): Age {
  return { attempts: Math.max(0, at), ms: (marks[at]?.startMs ?? 0) - (marks[0]?.startMs ?? 0) };
}

/** A failure from which only a new stage recovers is no flake, and no pass. */
function judgeAgain(before: BurnInTest, latest: PassResult, enders: Unit[]): BurnInTest {
  const { id } = before;
  if (before.verdict === 'skipped') return before;
  const usedUp = { verdict: 'inconclusive', repeatable: false } as const;
  if (unitWith(enders, id)) return { ...before, ...usedUp, cause: 'endsSetUp' };
  const now = latest.tests.find((test) => test.id === id) ?? before;
  if (now.failures === 0 || hasRecovered(marksOf(latest, id))) return now;
  return [before, now].some(({ runs, failures }) => runs > failures) ? { ...now, ...usedUp } : now;
}
