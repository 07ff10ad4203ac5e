// The way of every experiment: screen, narrow, prove, measure.
import { control, excuseByPlace, failsOnItsOwn, failsOnlyUnder } from './controls.js';
import { excuse } from './explained.js';
import { failed, type Method, type Phase, type Proof, type Run, signatureOf } from './log.js';
import { findMargin } from './margin.js';
import { narrow } from './narrow.js';
import { placeboOf, prove } from './proof.js';
import { failsAsReported } from './reported.js';
import { controlOf } from './runs.js';
import { hurried, lookForSign } from './signs.js';
import { checkStage } from './stage.js';
import { labelOf, type Study, type Treatment } from './study.js';

/** A race may be lost only at times, even under its delay. So a second narrowing is patient: more runs, no shortcuts. */
const PATIENT_TRIES = 3;

/** `run` is that of the screen. */
export type Upshot = { run: Run | undefined } & (
  | { is: 'proved'; proof: Proof }
  /** These parts only kept waiting what is proved already. */
  | { is: 'sameRace'; parts: string[] }
  /** `placebo`: the means alone have the effect. `addsUp`: it takes several parts. `unproved`: it did not come back. */
  | { is: 'cleared' | 'placebo' | 'addsUp' | 'unproved' }
);

export function* tryOut(study: Study, treatment: Treatment): Method<Upshot> {
  const { log } = study;
  const { parts, cures, isLikely, tries } = treatment;
  const [start, label] = [log.runs.length, labelOf(treatment, parts)];
  const screen = { phase: 'screen' as const, label, isLikely, setup: treatment.setupOf(parts) };
  const { shows, run } = yield* lookForSign(study, screen, tries);
  if (!shows || !run) return { is: 'cleared', run };

  const provedParts = log.proofs.flatMap((proof) =>
    signatureOf(proof.failing) === signatureOf(run) ? proof.parts : [],
  );
  const inFront = cures ? [] : (treatment.beforeIn?.(run, provedParts) ?? []);
  if (inFront.length > 0) {
    yield* excuse(log, 'sameRace', (each) => each === run);
    return { is: 'sameRace', run, parts: inFront };
  }

  const suspects = treatment.partsIn?.(run) ?? parts;
  const likeliest = suspects.length === 1 ? suspects[0] : treatment.likeliestIn?.(run);
  yield { kind: 'suspected', label, run, likeliest };
  if (study.purpose === 'diagnosis') yield* checkStage(study, cures);
  const found = yield* pinDown(study, treatment, { run, suspects, likeliest });
  if (typeof found !== 'string') yield* measure(study, treatment, found);
  yield { kind: 'closed' };
  if (typeof found !== 'string') return { is: 'proved', run, proof: found };

  const own = log.runs.slice(start);
  const isOwn = (each: Run): boolean => own.includes(each) && each.trial.side !== 'control';
  if (found === 'placebo') yield* excuse(log, found, isOwn);
  if (found === 'addsUp') yield* excuse(log, found, (each) => isOwn(each) && each.trial.side === 'treated');
  // If its place explains the failure, the screen has yet to be done.
  const mayBeItsPlace = found === 'unproved' && !cures && !log.controls.some(failed);
  if (mayBeItsPlace && (!log.evidence.includes(run) || (yield* excuseByPlace(study, run))))
    return yield* tryOut(study, treatment);
  return { is: found, run };
}

/** The fewest of `suspects` with a proved effect, given a sign of one from all of them. */
function* pinDown(
  study: Study,
  treatment: Treatment,
  { run, suspects, likeliest }: { run: Run; suspects: string[]; likeliest: string | undefined },
): Method<Proof | 'placebo' | 'addsUp' | 'unproved'> {
  const { log } = study;
  const { parts, cures, needsOnePart } = treatment;
  const isSteady = (): boolean => !cures && !log.controls.some(failed);
  const start = log.runs.length;
  const orBehind = function* (some: string[]): Method<string[]> {
    const waiting = isSteady() && some.length === 1 ? (treatment.behindIn?.(run, some[0] ?? '') ?? []) : [];
    const behind = waiting.filter((part) => !log.proofs.some((proof) => proof.parts.includes(part)));
    const ask = (asked: string[]): Method<boolean> => steer(study, treatment, 'narrow', asked, {});
    return (behind.length > 0 && (yield* ask(behind)) && (yield* narrow(behind, ask, { needsOne: true }))) || some;
  };
  const isWorthGuessing = likeliest !== undefined && suspects.length > 1 && isSteady();
  const guessed = isWorthGuessing
    ? yield* prove(study, treatment, yield* orBehind([likeliest]), { isGuess: true })
    : undefined;
  if (guessed) return guessed;

  let hasOneShown = log.runs.slice(start).some(failed);
  for (const isPatient of [false, true]) {
    if (!cures && failsOnItsOwn(log)) break;
    const ask = (some: string[]): Method<boolean> => steer(study, treatment, 'narrow', some, { isPatient });
    const fewest = yield* narrow(suspects, ask, { needsOne: needsOnePart });
    hasOneShown ||= fewest !== undefined;
    const proof =
      fewest && (yield* prove(study, treatment, isPatient ? fewest : yield* orBehind(fewest), { isPatient }));
    if (proof) return proof;
    const placebo = !cures && !isPatient && placeboOf(study, treatment, parts);
    if (placebo && (yield* failsOnlyUnder(study, placebo, controlOf(study)))) return 'placebo';
    if (!needsOnePart && fewest?.length === suspects.length) break;

    const showsAgain = (tries: number): Method<boolean> =>
      steer(study, { ...treatment, tries }, 'narrow', parts, { isFull: true });
    // An effect that comes only now and then can lead a bisection astray.
    if (!needsOnePart && !isPatient && isSteady() && treatment.setupOf(parts).beside) continue;
    if (!needsOnePart)
      return ((yield* showsAgain(treatment.tries ?? 1)) && (yield* prove(study, treatment, suspects))) || 'unproved';
    if (!isSteady()) break;
    const again = [yield* showsAgain(1), yield* showsAgain(1)].filter(Boolean).length;
    const mayAddUp = again === 2 && isPatient && !hasOneShown;
    if (mayAddUp && (yield* passesWithEach(study, treatment, run)) && !failed(yield* control(study))) return 'addsUp';
    if (again === 0) break;
  }
  return 'unproved';
}

/** Whether the test has passed with each of the things late that this run held. One that no pass has held gets a run alone. */
function* passesWithEach(study: Study, treatment: Treatment, failing: Run): Method<boolean> {
  const { log } = study;
  const isCleared = (part: string): boolean =>
    log.runs.slice(log.runs.indexOf(failing)).some((run) => !failed(run) && treatment.heldIn?.(run).includes(part));
  for (const part of treatment.heldIn?.(failing) ?? []) {
    if (!isCleared(part)) yield* steer(study, treatment, 'narrow', [part], { isFull: true });
    if (!isCleared(part)) return false;
  }
  return true;
}

/** A proof stands even if the time ends before its margin is known. */
function* measure(study: Study, treatment: Treatment, proof: Proof): Method {
  const { delayMs, cures } = treatment;
  if (delayMs === undefined || cures || !failsAsReported(proof.failing, study.reported)) return;
  yield* findMargin(delayMs, treatment.missedByMs?.(proof.failing), function* (ms) {
    const isEnough = yield* steer(study, treatment, 'measure', proof.parts, { delayMs: ms });
    if (isEnough) yield { kind: 'measured', proof, delayMs: ms };
    return isEnough;
  });
}

function* steer(
  study: Study,
  treatment: Treatment,
  phase: Phase,
  parts: string[],
  { isPatient = false, isFull = isPatient, delayMs }: { isPatient?: boolean; isFull?: boolean; delayMs?: number },
): Method<boolean> {
  const full = treatment.setupOf(parts, delayMs);
  const label = labelOf(treatment, phase === 'narrow' ? treatment.parts : parts);
  const wanted = { phase, label, inCleanWorker: isFull, setup: isFull ? full : hurried(study.log, full) };
  const turns = isPatient ? PATIENT_TRIES : 1;
  return (yield* lookForSign(study, wanted, (treatment.tries ?? 1) * turns, turns)).shows;
}
