// The way of every experiment: screen, narrow, prove.
import { excuseByPlace, failsOnItsOwn, failsOnlyUnder } from './controls.js';
import { excuse } from './explained.js';
import { lookForHint } from './hints.js';
import { failed, type Method, type Proof, type Run } from './log.js';
import { narrow } from './narrow.js';
import { placeboOf, prove } from './proof.js';
import { controlOf, runOnce } from './runs.js';
import { checkStage } from './stage.js';
import { labelOf, type Study, type Treatment } from './study.js';

/** An effect may show only at times. So the last narrowing is patient: each question gets this many turns, in full. */
const PATIENT_TURNS = 3;

/** `run` is that of the screen. `placebo`: the means alone have the effect. `unproved`: it did not come back. */
export type TryOutResult =
  | { is: 'cleared'; run: Run | undefined }
  | { is: 'proved'; run: Run; proof: Proof }
  | { is: 'placebo' | 'unproved'; run: Run };

export function* tryOut(study: Study, treatment: Treatment): Method<TryOutResult> {
  const { log } = study;
  const { parts, cures, isLikely, tries } = treatment;
  const [start, label] = [log.runs.length, labelOf(treatment, parts)];
  const screen = { phase: 'screen' as const, label, isLikely, variation: treatment.variationOf(parts) };
  const { shows, run } = yield* lookForHint(study, screen, tries);
  if (!shows || !run) return { is: 'cleared', run };

  const suspects = treatment.suspectsIn?.(run) ?? [parts];
  yield { kind: 'suspected', label, run, likeliest: suspects[0]?.at(-1) };
  if (study.purpose === 'diagnosis') yield* checkStage(study, cures);
  const proof = yield* narrowAndProve(study, treatment, suspects);
  yield { kind: 'closed' };
  if (proof) return { is: 'proved', run, proof };

  const isOwn = (each: Run): boolean => log.runs.indexOf(each) >= start && each.trial.side !== 'control';
  const placebo = !cures && !treatment.suspectsIn && placeboOf(study, treatment, parts);
  if (placebo && (yield* failsOnlyUnder(study, placebo, controlOf(study)))) {
    yield* excuse(log, 'placebo', isOwn);
    return { is: 'placebo', run };
  }
  if (cures || log.controls.some(failed)) return { is: 'unproved', run };
  // If Kiln's shortcuts explain the failure, the screen has yet to be done.
  const isExcused =
    !log.evidence.includes(run) || (yield* excuseByImpatience(study, run, isOwn)) || (yield* excuseByPlace(study, run));
  return isExcused ? yield* tryOut(study, treatment) : { is: 'unproved', run };
}

/** The fewest parts with a proved effect. Each list but the last is a guess, which is dropped at the first run against it. */
function* narrowAndProve(study: Study, treatment: Treatment, suspects: string[][]): Method<Proof | undefined> {
  const { log } = study;
  const { cures, tries = 1 } = treatment;
  const label = labelOf(treatment, treatment.parts);
  const shows = function* (parts: string[], turns = 1): Method<boolean> {
    const wanted = { phase: 'narrow' as const, label, isInFull: turns > 1, variation: treatment.variationOf(parts) };
    return (yield* lookForHint(study, wanted, tries * turns, turns)).shows;
  };
  const showsAtTimes = (parts: string[]): Method<boolean> => shows(parts, PATIENT_TURNS);
  const all = suspects.at(-1) ?? [];
  // A test that also fails as it is would make each guess a long proof.
  for (const some of cures || log.controls.some(failed) ? [all] : suspects) {
    let fewest = yield* narrow(some, shows);
    // One thing that fails the test only at times can pass for several that it takes together.
    if (fewest && fewest.length > 1 && treatment.suspectsIn) fewest = yield* narrow(fewest, showsAtTimes);
    const proof = fewest && (yield* prove(study, treatment, fewest, { isGuess: some !== all }));
    if (proof || (!cures && failsOnItsOwn(log))) return proof;
  }
  if (all.length < (treatment.suspectsIn ? 1 : 2)) return undefined;
  // A race is named by its fewest things, or not at all. Any other cause can stand on all of its parts.
  const fewest = treatment.suspectsIn
    ? (yield* showsAtTimes(treatment.parts)) && (yield* narrow(all, showsAtTimes))
    : ((yield* narrow(all, showsAtTimes)) ?? ((yield* shows(all)) && all));
  return fewest ? yield* prove(study, treatment, fewest, { isPatient: true }) : undefined;
}

/** Whether a run was made to time out on a still page, where the same run in full waits for longer and then passes. */
function* excuseByImpatience(study: Study, { trial, trace }: Run, isOwn: (run: Run) => boolean): Method<boolean> {
  const { stress } = trial.variation;
  if (!trace?.wasCutShort || !stress?.patience) return false;
  const { patience, ...unhurried } = stress;
  const full = yield* runOnce(study, {
    phase: 'settle',
    side: 'treated',
    label: trial.label,
    variation: { ...trial.variation, stress: unhurried },
    isInFull: true,
  });
  if (failed(full) || (full.trace?.stillMs ?? 0) <= patience.ms) return false;
  yield* excuse(study.log, 'endedEarly', (run) => isOwn(run) && run.trace?.wasCutShort === true);
  return true;
}
