// The step that went ahead of a late thing, and the input that had led to that thing. A missing wait belongs between the two.
import { type FoundRace, stressOfRace } from '../races/found-race.js';
import type { RaceStress } from '../stress/stress.js';
import { familyOf, idOf, isPause, placeIn, RACE_KINDS } from '../stress/thing.js';
import {
  arrivalOf,
  isData,
  isInput,
  LOADS_PAGE,
  type Moment,
  NO_TIMELINE,
  startOf,
  type TestStep,
} from '../stress/trace.js';
import type { ViewPlan } from '../stress/views.js';
import { type Line, moveName } from './repair.js';

const DRAW_MS = 50;

/** Names and lines are as they are in the draft that is being mended. */
export interface Lead {
  step: TestStep;
  cause?: { step: TestStep; places: Line[] };
  /** The late request, if it is a call of the page's code, and the others that may be answered between the cause and the step. */
  request?: { name: string; meanwhile: string[] };
  /** Under which the step can be seen with the thing held. */
  stress: RaceStress & { views: ViewPlan };
}

export function placesOf(...names: (string | undefined)[]): Line[] {
  return names.flatMap((name) => placeIn(name ?? '') ?? []);
}

/** Nothing for a race that the test loses by being late itself. */
export function earlyStepOf({ name, kind, cures, step, passing }: FoundRace): TestStep | undefined {
  if (!cures) return step;
  const { steps } = passing.trace ?? NO_TIMELINE;
  const paused = steps.findIndex((each) => each.name === name);
  if (paused < 0 || kind === 'insideAction') return undefined;
  return steps[kind === 'afterAction' ? paused + 1 : paused];
}

/**
 * For the step that mattered, and then for the input before it, if that went ahead of the thing too. By the later step, the page may
 * have nothing left that tells the two orders apart. `move` takes each line to where it is now.
 */
export function leadsOf(race: FoundRace, move: (line: Line) => Line): Lead[] {
  const early = earlyStepOf(race);
  const { steps, moments } = (race.cures ? race.passing : race.failing).trace ?? NO_TIMELINE;
  if (!early) return [];
  const own = race.cures ? [] : moments.filter((moment) => idOf(moment) === idOf(race));
  const late = own[race.occurrence] ?? own.at(-1);
  const inputsBefore = (step: TestStep): TestStep[] => steps.filter((each) => isInput(each) && each.atMs < step.atMs);
  // What is drawn shows only in the next frame, by which time the next input may have begun.
  const mayBeAhead = ({ atMs }: TestStep): boolean =>
    late !== undefined &&
    (atMs > startOf(late) || (familyOf(late.kind) === 'rendering' && atMs > startOf(late) - DRAW_MS));
  return [early, ...inputsBefore(early).slice(-1).filter(mayBeAhead)].map((step) => {
    const cause = inputsBefore(step).findLast(({ atMs }) => !late || atMs <= startOf(late));
    const isBetween = (other: Moment): boolean =>
      other !== late && other.kind === 'request' && other.atMs < step.atMs && arrivalOf(other) >= (cause?.atMs ?? 0);
    const meanwhile = moments.filter(isBetween).map(({ name }) => name);
    const request = late && isData(late) ? { name: late.name, meanwhile } : undefined;
    return { ...leadAt(step, cause, race, move), request };
  });
}

function leadAt(early: TestStep, input: TestStep | undefined, race: FoundRace, move: (line: Line) => Line): Lead {
  const moved = (each: TestStep): TestStep => ({
    ...each,
    name: moveName(each.name, move),
    caller: each.caller && moveName(each.caller, move),
  });
  const [step, cause] = [moved(early), input && moved(input)];
  const views = { step: step.name, cause: cause && !LOADS_PAGE.test(cause.call) ? cause.name : undefined };
  // A test that fails as it is does not say what it has missed, so all of the page's work is held.
  const all = { condition: 'race', delayMs: race.delayMs, late: RACE_KINDS.filter((kind) => !isPause(kind)) } as const;
  return {
    step,
    cause: cause && { step: cause, places: placesOf(cause.name, cause.caller) },
    stress: { ...(stressOfRace(race) ?? { ...all, schedule: 'test-first' }), views },
  };
}
