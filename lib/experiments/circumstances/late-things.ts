// Steps, requests, timers and the rest, made late a family at a time. The parts are the ids of suspects, or whole kinds.
import { WATCHED } from '../../stress/stress.js';
import {
  describeSuspect,
  FAMILIES,
  FAMILY_NAMES,
  FAMILY_WORDS,
  type Family,
  idOf,
  isPageCode,
  suspectOf,
} from '../../stress/suspect.js';
import { heldIn, type Moment, NO_TIMELINE, suspectsIn, type Timeline } from '../../stress/trace.js';
import { failsOnItsOwn } from '../controls.js';
import { failed, failureShareOf, type Method, type Proof, type Run } from '../log.js';
import { parseMargin } from '../margin.js';
import { answersIn } from '../reported.js';
import { runOnce } from '../runs.js';
import { hurried } from '../signs.js';
import type { Study, Treatment } from '../study.js';
import { tryOut } from '../try-out.js';
import { aimedIn, aimedPartIn, excuseByLocating } from './aim.js';
import { suspectsBefore, suspectsBehind } from './kept-waiting.js';
import { likeliestSuspect, missedByMs } from './leads.js';
import { type Screen, Screens } from './screens.js';

/** Below this failure rate, a cure would take too many runs to tell from luck. */
export const OFTEN = 0.25;
/** For a search that `goesOn`. */
export const MAX_RACES = 10;
/** To hold a request turns off the browser's cache, and an event that is held arrives as a copy. Other holds only take time. */
const WITH_SIDE_EFFECTS: Family[] = ['requests', 'rendering', 'messages', 'events'];

export interface LatePlan {
  /** Default: all. */
  families?: Family[];
}

/** Looks for delays that fail the test, at most one in each family unless it `goesOn`. */
export function* lateThings(study: Study, { families = FAMILY_NAMES }: LatePlan = {}): Method {
  const [{ watched }, marginMs] = [study.log, ownMarginOf(study)];
  if (!watched?.trace || failed(watched) || !marginMs) return;
  const seen = watched.trace;
  const screens = new Screens(seen, families, marginMs, yield* aimedIn(study, seen));
  yield* screenAll(study, screens, (screen) => lateTreatment(screen, seen));
  if (study.goesOn || study.log.proofs.length === 0) yield* excuseByLocating(study);
}

export function* lateThingsButRequests(study: Study): Method {
  yield* lateThings(study, { families: FAMILY_NAMES.filter((family) => family !== 'requests') });
  if (answersIn(study).length === 0 && failureShareOf(study.log.controls) >= OFTEN) yield* curingDelays(study);
}

/** Looks for one delay that makes the test pass. */
export function* curingDelays(study: Study, { families = FAMILY_NAMES }: LatePlan = {}): Method {
  const [seen = NO_TIMELINE, delayMs] = [study.log.watched?.trace, ownMarginOf(study)];
  for (const family of families) {
    const late = [...FAMILIES[family]];
    if (!delayMs || suspectsIn(seen, late).length === 0) continue;
    const treatment = { ...lateTreatment({ family, late, delayMs, depth: 0 }, seen), cures: true };
    const upshot = yield* tryOut(study, treatment);
    if (upshot.is === 'proved') return yield* locate(study, upshot.proof);
  }
}

/** That of its annotation, if it has one. Nothing if that is not a time. */
export function ownMarginOf({ log, marginMs }: Pick<Study, 'log' | 'marginMs'>): number | undefined {
  const own = log.watched?.trace?.margin;
  return own === undefined ? marginMs : parseMargin(own);
}

export function* screenAll(study: Study, screens: Screens, treatmentOf: (screen: Screen) => Treatment): Method {
  const { log, goesOn } = study;
  for (let screen = screens.next(); screen && !failsOnItsOwn(log); screen = screens.next()) {
    const { families, extras } = screens.plan;
    if (screen.isExtra) yield { kind: 'planned', families, extras: extras + 1 };
    else yield { kind: 'planned', families: [screen.family, ...families], extras };
    const upshot = yield* tryOut(study, treatmentOf(screen));
    const timeline = upshot.run?.trace ?? screens.seen;
    if (upshot.is === 'proved') yield* locate(study, upshot.proof);
    if (study.reported && answersIn(study).length > 0) break;
    if (upshot.is === 'cleared') {
      const hasEscaped = screen.late[0] === 'request' && screen.depth === 0 && (yield* noteEscaped(timeline));
      const isEvidence = hasEscaped || heldIn(timeline).length > 0 || screen.depth > 0 || screen.isExtra;
      if (isEvidence) screens.passed(screen, timeline);
      else if (!screens.tryAgain(screen)) yield { kind: 'absent', family: screen.family };
    } else if (upshot.is === 'addsUp' || upshot.is === 'unproved') {
      // What the failure cut off has not been tried yet.
      screens.addRest(screen, suspectsIn(timeline, screen.late).map(idOf));
      screens.passed(screen, timeline);
    } else if (upshot.is === 'sameRace') {
      screens.goOnWithout(screen, upshot.parts);
    } else if (upshot.is === 'proved' && (goesOn || study.reported) && log.proofs.length < MAX_RACES) {
      screens.goOnWithout(screen, upshot.proof.parts);
    } else screens.drop(screen.family);
  }
  yield { kind: 'planned', families: [], extras: 0 };
}

export function lateTreatment({ family, late, delayMs, isLikely }: Screen, seen: Timeline): Treatment {
  return {
    cause: 'race',
    family,
    delayMs,
    isLikely,
    parts: late,
    needsOnePart: true,
    setupOf: (parts, ms = delayMs) => ({ stress: { condition: 'race', delayMs: ms, late: parts } }),
    placeboOf: (parts) => ({ stress: WITH_SIDE_EFFECTS.includes(family) ? { ...WATCHED, late: parts } : WATCHED }),
    nameOf: ([first = '', ...more]) => {
      const suspect = more.length === 0 && suspectOf(first);
      return `with a delay of ${delayMs} ms on ${suspect ? describeSuspect(suspect) : `its ${FAMILY_WORDS[family]}`}`;
    },
    partsIn: ({ trace = seen }) => suspectsIn(trace, late).map(idOf),
    heldIn: (run) => heldThatMayMatter(run, seen),
    likeliestIn: ({ trace }) => trace && likeliestSuspect(trace),
    behindIn: ({ trace = NO_TIMELINE }, part) => suspectsBehind(part, trace),
    beforeIn: ({ trace = NO_TIMELINE }, parts) => suspectsBefore(parts, trace),
    missedByMs: ({ trace }) => trace && missedByMs(trace),
  };
}

/** While a failing test waits out its last step, the page may do things that no pass has. */
function heldThatMayMatter(run: Run, seen: Timeline): string[] {
  const { trace = NO_TIMELINE } = run;
  const [usual, lastStepMs] = [new Set(seen.moments.map(idOf)), trace.steps.at(-1)?.atMs ?? Infinity];
  const mayMatter = (moment: Moment): boolean => !failed(run) || moment.atMs <= lastStepMs || usual.has(idOf(moment));
  return heldIn(trace).filter(mayMatter).map(idOf);
}

/** For a run in which every request was to be late. */
function* noteEscaped(timeline: Timeline): Method<boolean> {
  const isAll = heldIn(timeline).length === 0;
  const escaped = isAll ? suspectsIn(timeline, ['request']) : timeline.moments.filter(({ escaped }) => escaped);
  if (escaped.length > 0) yield { kind: 'escaped', requests: escaped.map(({ name }) => name), isAll };
  return escaped.length > 0;
}

/**
 * A search knows a page's code as it was served. One more run finds the user's own line behind it. For a pause of the test, that
 * run shows what the lines that are aimed at do meanwhile.
 */
function* locate(study: Study, proof: Proof): Method {
  const { label, parts, setup } = proof;
  const suspect = suspectOf(parts[0] ?? '');
  if (!suspect || setup.stress?.condition !== 'race') return;
  const changed = aimedPartIn(study, proof);
  if (changed) return yield { kind: 'located', proof, changed };
  const isPause = label.family === 'test' && study.aim?.length && proof.passing.trace?.moments.some(isPageCode);
  if (!isPageCode(suspect) && !isPause) return;
  const locating = hurried(study.log, { ...setup, stress: { ...setup.stress, locates: true } });
  const run = yield* runOnce(study, { phase: 'measure', side: 'treated', label, setup: locating });
  yield { kind: 'located', proof, run, changed: isPause ? aimedPartIn(study, proof, run.trace) : undefined };
}
