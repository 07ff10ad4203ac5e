// The things that some lines of code start, such as those that a branch has changed.
import { WATCHED } from '../../stress/stress.js';
import { familyOf, idOf, isPageCode, isPause, placeIn, type Thing } from '../../stress/thing.js';
import { ACTION, arrivalOf, heldIn, isData, type Moment, NO_TIMELINE, type Timeline } from '../../stress/trace.js';
import { failsOnlyUnder } from '../controls.js';
import { excuse, unexplainedIn } from '../explained.js';
import { failed, type Log, type Method, type Proof, type Run, type Variation } from '../log.js';
import { controlOf, runOnce } from '../runs.js';
import type { Lines, Study } from '../study.js';

/** The test's own steps on these lines, and whatever the page starts there. The latter takes a run, to follow its source maps. */
export function* aimedIn(study: Study, seen: Timeline): Method<Thing[]> {
  const { aim = [] } = study;
  const steps = seen.moments.filter(({ kind, name }) => familyOf(kind) === 'test' && isWithin(aim, placeIn(name)));
  if (aim.length === 0 || !seen.moments.some((moment) => isPageCode(moment) || moment.kind === 'request')) return steps;
  const run = yield* runOnce(study, { phase: 'observe', side: 'treated', variation: locatingFor(study) });
  if (failed(run)) yield { kind: 'setAside', runs: [run] };
  const located = run.trace ?? NO_TIMELINE;
  const isAimed = (moment: Moment): boolean => isStartedBy(aim, moment) || isCallOfUnknownCode(moment, located);
  return [...located.moments.filter(isAimed), ...steps];
}

/** A framework may send a call later, with no line of the user's on its stack. One from before any input may be that of changed code. */
function isCallOfUnknownCode(moment: Moment, { steps }: Timeline): boolean {
  const isOwn = moment.lines?.some(({ file }) => !file.includes('node_modules/'));
  const firstInput = steps.find(({ call }) => ACTION.test(call));
  return isData(moment) && !moment.name.startsWith('GET ') && !isOwn && moment.atMs < (firstInput?.endMs ?? 0);
}

/** The test stands still while maps are read, which may be for longer than its margin. */
export function* excuseByLocating(study: Study): Method {
  const isLocating = ({ trial }: Run): boolean => isDelayedOnlyByLocating(trial.variation);
  if (unexplainedIn(study.log).some(isLocating) && (yield* failsOnlyUnder(study, locatingFor(study), controlOf(study))))
    yield* excuse(study.log, 'placebo', isLocating);
}

function locatingFor({ aim = [] }: Study): Variation {
  return { stress: { ...WATCHED, locates: true, compares: [...new Set(aim.map(({ file }) => file))] } };
}

export function isDelayedOnlyByLocating({ stress }: Variation): boolean {
  return stress?.condition === 'race' && stress.late.length === 0 && Boolean(stress.locates);
}

/**
 * What these lines have to do with a proved race that is not named by a line of the page: they asked for the late request, or
 * started something that comes during the test's pause. `located` is a run under its delay that `locates`.
 */
export function aimedPartIn(
  study: Study,
  { label, parts, passing, failing }: Proof,
  located = NO_TIMELINE,
): Moment | undefined {
  const [id = '', aim] = [parts.at(-1), study.aim ?? []];
  // A run that locates stands still at times, which lets answers come early. So requests are judged by a run of the proof.
  const delayed = withLinesOfRequests(study, (label.cures ? passing : failing).trace);
  const found = isPause(id)
    ? (aimedDuring(id, aim, delayed) ?? aimedDuring(id, aim, located))
    : delayed.moments.find((moment) => idOf(moment) === id && isStartedBy(aim, moment));
  return found && { ...found, lines: found.lines?.filter((line) => isWithin(aim, line)) };
}

/** Whether these lines start something that has the name of a proved race, and that the test never gets to under that race's delay. */
export function isHiddenByRace(aim: Lines[], log: Log): boolean {
  const whole = log.runs.find(({ trial }) => isDelayedOnlyByLocating(trial.variation))?.trace ?? NO_TIMELINE;
  return log.all('located').some(({ proof, run }) => {
    const aimedIn = ({ moments }: Timeline): number =>
      moments.filter((each) => isPageCode(each) && proof.parts.includes(idOf(each)) && isStartedBy(aim, each)).length;
    return run?.trace !== undefined && aimedIn(whole) > 0 && aimedIn(run.trace) === 0;
  });
}

function withLinesOfRequests({ log }: Study, { steps, moments }: Timeline = NO_TIMELINE): Timeline {
  const located = log.runs.flatMap(({ trace = NO_TIMELINE }) =>
    trace.moments.filter((each) => isData(each) && each.lines),
  );
  const linesById = new Map(located.map((request) => [idOf(request), request.lines]));
  return { steps, moments: moments.map((moment) => ({ ...moment, lines: linesById.get(idOf(moment)) })) };
}

/** The last thing that these lines started, and that came during this pause of the test or the step before it. */
function aimedDuring(pause: string, aim: Lines[], timeline: Timeline): Moment | undefined {
  const pauses = heldIn(timeline).filter((moment) => idOf(moment) === pause);
  const isDuring = (atMs: number): boolean =>
    pauses.some((each) => {
      const before = timeline.steps.findLast((step) => step.atMs < each.atMs);
      return atMs >= (before ?? each).atMs && atMs < each.atMs + each.lateMs;
    });
  return timeline.moments.findLast((moment) => isStartedBy(aim, moment) && isDuring(arrivalOf(moment)));
}

function isStartedBy(aim: Lines[], { lines = [] }: Moment): boolean {
  return lines.some((line) => isWithin(aim, line));
}

function isWithin(aim: Lines[], place: { file: string; line: number } | undefined): boolean {
  return aim.some(({ file, from, to }) => file === place?.file && place.line >= from && place.line <= to);
}
