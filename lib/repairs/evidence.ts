// What a proved race says of the test's code, and of the application.
import type { FoundRace } from '../races/found-race.js';
import { failureOf } from '../results/attempt.js';
import { withoutNumber } from '../stress/request-names.js';
import { familyOf, idOf, placeIn } from '../stress/thing.js';
import {
  ACTION,
  heldIn,
  isInput,
  type Moment,
  NO_TIMELINE,
  stepsThatOvertook,
  type TestStep,
  type Timeline,
} from '../stress/trace.js';
import { earlyStepOf } from './lead.js';
import type { Line, RaceInCode } from './repair.js';

export type Lines = Omit<RaceInCode, 'files'>;

/** `move` takes each line to where it is now. */
export function linesOf(race: FoundRace, move: (line: Line) => Line = (line) => line): Lines {
  const { kind, name, cures, failing } = race;
  const timeline = failing.trace ?? NO_TIMELINE;
  const placesOf = (step: TestStep | undefined): Line[] =>
    [step?.name, step?.caller].flatMap((each) => placeIn(each ?? '') ?? []).map(move);
  const { location } = failureOf(failing.attempt);
  const isThere = ({ name }: TestStep): boolean =>
    !location || withoutNumber(name) === `${location.file}:${location.line}`;
  const [early, failedStep] = [earlyStepOf(race), placesOf(timeline.steps.findLast(isThere))];
  return {
    isTestLate: familyOf(kind) === 'test' && !cures,
    pausedAt: placesOf(timeline.steps.find((step) => step.name === name)),
    failedAt: failedStep.length === 0 && location ? [move(location)] : failedStep,
    steps: timeline.steps.toReversed().flatMap(placesOf),
    skipsARequest: skipsARequest(race.passing.trace ?? NO_TIMELINE, timeline.steps.findLast(isThere)),
    overtakers: heldIn(timeline)
      .flatMap((moment) => stepsThatOvertook(moment, timeline))
      .filter(({ call }) => ACTION.test(call))
      .flatMap(placesOf),
    actsEarly: !cures && early !== undefined && isInput(early),
  };
}

function skipsARequest({ steps, moments }: Timeline, failed: TestStep | undefined): boolean {
  const wait = steps.find(({ name }) => name === failed?.name);
  const action = wait && steps.slice(0, steps.indexOf(wait)).findLast(({ call }) => ACTION.test(call));
  if (!wait || !action) return false;
  const addressOf = ({ name }: Moment): string => withoutNumber(name);
  const requests = moments.filter(
    ({ kind, atMs }) => kind === 'request' && atMs >= action.atMs && atMs <= (wait.endMs ?? 0),
  );
  const isMissed = ({ atMs, endMs = Infinity }: Moment): boolean =>
    (/Request/.test(wait.call) ? atMs : endMs) < wait.atMs;
  const missed = requests.filter(isMissed).map(addressOf);
  return requests.some((request) => !isMissed(request) && missed.includes(addressOf(request)));
}

/** Those of its failing run and of its passing one, which got further. */
export function filesOf(race: FoundRace): string[] {
  const { failedAt, steps } = linesOf(race);
  const later = linesOf({ ...race, failing: race.passing }).steps;
  const checks = race.passing.trace?.checks.flatMap(({ name }) => placeIn(name) ?? []) ?? [];
  const own = checks.filter(({ file }) => !file.split('/').includes('node_modules'));
  return [...new Set([...failedAt, ...steps, ...later, ...own].map(({ file }) => file))];
}

/** A sentence, if the page keeps the answer that comes last and not the one that it asked for last. */
export function staleAnswerIn(race: FoundRace): string | undefined {
  const { moments } = race.failing.trace ?? NO_TIMELINE;
  const late = moments.find((moment) => idOf(moment) === idOf(race));
  const { endMs: failedAtMs = Infinity } = race.failing.trace?.steps.at(-1) ?? {};
  // One that came only after the check was just not waited for.
  if (race.kind !== 'request' || race.cures || late?.endMs === undefined || late.endMs > failedAtMs) return undefined;
  const newer = moments.find(
    ({ kind, name, detail, atMs, endMs = Infinity }) =>
      kind === 'request' &&
      name !== late.name &&
      asksForTheSame(name, late.name) &&
      detail === late.detail &&
      atMs >= late.atMs &&
      endMs < (late.endMs ?? 0),
  );
  return (
    newer &&
    `The race looks like the application's own: the page ends up wrong when ${late.name} is answered after ${newer.name}, which it sent later. No wait in the test should hide that.`
  );
}

/** Two requests to one path, or of one method to two paths side by side. */
function asksForTheSame(...names: string[]): boolean {
  const isSameIn = (part: RegExp): boolean => new Set(names.map((name) => part.exec(name)?.[0])).size === 1;
  return isSameIn(/ \S+/) || isSameIn(/^.*\//);
}
