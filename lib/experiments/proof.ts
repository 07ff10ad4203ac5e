import { isDeepStrictEqual } from 'node:util';
import { chanceOfMoreFailures } from '../statistics/counts.js';
import { failsOnItsOwn, trustedRun } from './controls.js';
import { countsOf, failed, hasEffect, type Method, type Proof, type Run, signatureOf, type Variation } from './log.js';
import { controlOf, runTurn } from './runs.js';
import { standardFor } from './standards.js';
import { labelOf, type Study, type Treatment } from './study.js';

/** An effect that should show in every run is given up when it is missing from this many. */
const MAX_MISSES = 3;

/**
 * Whether these parts have the effect. New runs only, on both sides: those that led here were picked for it, and the
 * machine may have changed since. A guess is given up at the first run that goes against it. A patient proof has a
 * new worker after each failure, as under Playwright.
 */
export function* prove(
  study: Study,
  treatment: Treatment,
  parts: string[],
  { isGuess = false, isPatient = false } = {},
): Method<Proof | undefined> {
  const { log } = study;
  const { cures = false, tries = 1 } = treatment;
  const [label, variation] = [labelOf(treatment, parts), treatment.variationOf(parts)];
  const placebo = placeboOf(study, treatment, parts);
  const { looks, significance, acceptsUnanimity, maxProofs } = standardFor(study, variation);
  const begun = new Set(log.runs.flatMap(({ trial }) => (trial.phase === 'prove' ? [trial.label] : [])));
  if (begun.size >= maxProofs) return undefined;

  const [treated, untreated]: [Run[], Run[]] = [[], []];
  const hasAftermath = (): boolean => log.all('setAside').length > 0;
  const hadAftermath = hasAftermath();
  const shows = (run: Run): boolean => hasEffect(run, cures);
  const other = placebo
    ? { side: 'placebo' as const, variation: placebo }
    : { side: 'control' as const, variation: controlOf(study) };
  for (const [look, { turns, hopeless }] of looks.entries()) {
    for (const turn of turns) {
      // A failure that was cut short might have been a slow pass.
      const isInFull = isPatient || (turn === 'treated' && !cures && !treated.some(failed));
      const wanted = { phase: 'prove' as const, label, isInFull };
      if (turn === 'treated') treated.push(...(yield* runTurn(study, { ...wanted, side: 'treated', variation })));
      else untreated.push(yield* trustedRun(study, { ...wanted, ...other }));
      if (!cures && failsOnItsOwn(log)) return undefined;
      // Dropping a failed control would favour the delay, so the proof starts again. It then keeps no worker after a failure.
      if (hasAftermath() && !hadAftermath) return yield* prove(study, treatment, parts);
      if (tries === 1 && treated.length >= (isGuess ? 1 : MAX_MISSES) && !treated.some(shows)) return undefined;
    }
    const chance = chanceOfMoreFailures(countsOf(treated, cures), countsOf(untreated, cures));
    const isAlways = treated.every(shows) && (cures || new Set(treated.map(errorOf)).size === 1);
    const everUntreated = log.evidence.filter(({ trial }) => trial.side !== 'treated');
    const isUnanimous = isAlways && !hadAftermath && !everUntreated.some(shows);
    const [better, worse] = cures ? [treated, untreated] : [untreated, treated];
    const [passing, failing] = [
      better.find((run) => !failed(run)),
      mostAddedFailure(worse, cures ? better : everUntreated),
    ];
    if (passing && failing && (chance < significance || (acceptsUnanimity && isUnanimous))) {
      const counts = { treated: countsOf(treated), untreated: countsOf(untreated) };
      const proof = { label, parts, variation, ...counts, passing, failing };
      yield { kind: 'proved', proof };
      return proof;
    }
    // An effect that takes several tries to show may be missing from the first look.
    if (chance > hopeless && (look > 0 || tries === 1)) return undefined;
  }
  yield { kind: 'unsettled', label, variation };
  return undefined;
}

/** Playwright says only at times where a test that timed out was waiting. */
function errorOf(run: Run): string {
  return run.attempt.status === 'timedOut' ? 'timedOut' : signatureOf(run);
}

/** Nothing where the control is that already. */
export function placeboOf(study: Study, treatment: Treatment, parts: string[]): Variation | undefined {
  const placebo = treatment.placeboOf?.(parts);
  return isDeepStrictEqual(placebo, controlOf(study)) ? undefined : placebo;
}

/** The failure that is the experiment's doing. A test may also fail in a way of its own, which both sides then have. */
function mostAddedFailure(worse: Run[], better: Run[]): Run | undefined {
  const alike = (run: Run, side: Run[]): number =>
    side.filter((other) => failed(other) && signatureOf(other) === signatureOf(run)).length;
  const added = (run: Run): number => alike(run, worse) - alike(run, better);
  return worse.filter(failed).sort((a, b) => added(b) - added(a))[0];
}
