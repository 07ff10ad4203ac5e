// What is left to find out once a race is proved: the step that matters, the margin, and the user's line. The proof stands if time ends first.
import type { RaceStress } from '../../stress/stress.js';
import { idOf, isPageCode, isPause, thingOf } from '../../stress/thing.js';
import { heldIn, NO_TIMELINE, type TestStep } from '../../stress/trace.js';
import { lookForHint } from '../hints.js';
import type { Method, Proof, Run } from '../log.js';
import { findLeast, RUNGS_MS, rungAbove } from '../margin.js';
import { failsAsReported } from '../reported.js';
import { runOnce } from '../runs.js';
import type { Study } from '../study.js';
import { aimedPartIn } from './aim.js';
import { stepsThatMayMatter } from './suspects.js';

export function* findDetails(study: Study, proof: Proof): Method {
  if (!proof.label.cures) yield* measure(study, proof);
  yield* locate(study, proof);
}

function* measure(study: Study, proof: Proof): Method {
  const { label, parts, variation, failing } = proof;
  if (variation.stress?.condition !== 'race' || !failsAsReported(failing, study.reported)) return;
  const { stress } = variation;
  const failsWith = function* (change: Partial<RaceStress>): Method<boolean> {
    return (yield* lookForHint(study, { phase: 'measure', label, variation: { stress: { ...stress, ...change } } }))
      .shows;
  };
  if (parts.every(isPause)) {
    const enoughMs = Math.min(stress.delayMs, rungAbove(heldForMs(failing, parts)));
    const shorter = RUNGS_MS.filter((ms) => ms < enoughMs);
    // A pause that ended when the page was quiet was little longer than it had to be.
    const first = enoughMs < stress.delayMs ? shorter.length - 1 : undefined;
    const leastMs = yield* findLeast(shorter, (delayMs) => failsWith({ delayMs, schedule: undefined }), first);
    return yield { kind: 'measured', proof, marginMs: leastMs ?? enoughMs };
  }
  const steps = stepsThatMayMatter(failing, parts);
  // The last is the likeliest, and of a thing that comes again and again, most steps have overtaken another occurrence.
  const earlier = steps.slice(0, -1);
  const step =
    (yield* findLeast(earlier, ({ name }) => failsWith({ until: name }), earlier.length - 1)) ?? steps.at(-1);
  yield {
    kind: 'measured',
    proof,
    step,
    marginMs: Math.min(stress.delayMs, rungAbove(heldForMs(failing, parts, step))),
  };
}

/** The longest that these were held, or for how long before this step overtook them. */
function heldForMs({ trace }: Run, parts: string[], step?: TestStep): number {
  const held = heldIn(trace ?? NO_TIMELINE).filter((moment) => parts.includes(idOf(moment)));
  const overtaken = step
    ? held.filter(({ atMs, lateMs }) => atMs < (step.endMs ?? Infinity) && atMs + lateMs > step.atMs)
    : [];
  const times = overtaken.map(({ atMs, lateMs }) => Math.min(lateMs, (step?.endMs ?? Infinity) - atMs));
  return Math.max(0, ...(times.length > 0 ? times : held.map(({ lateMs }) => lateMs)));
}

/**
 * A search knows a page's code as it was served. One more run finds the user's own line behind it. For a pause of the test, that
 * run shows what the lines that are aimed at do meanwhile.
 */
function* locate(study: Study, proof: Proof): Method {
  const { label, parts, variation } = proof;
  const thing = thingOf(parts.at(-1) ?? '');
  if (!thing || variation.stress?.condition !== 'race') return;
  const changed = aimedPartIn(study, proof);
  if (changed) return yield { kind: 'located', proof, changed };
  const isAimedPause = parts.every(isPause) && study.aim?.length && proof.passing.trace?.moments.some(isPageCode);
  if (!isPageCode(thing) && !isAimedPause) return;
  const locating = { ...variation, stress: { ...variation.stress, locates: true } };
  const run = yield* runOnce(study, { phase: 'measure', side: 'treated', label, variation: locating });
  yield { kind: 'located', proof, run, changed: isAimedPause ? aimedPartIn(study, proof, run.trace) : undefined };
}
