// A run that has failed under a schedule says which things were held past which steps. Those are its suspects.
import { failureOf } from '../../results/attempt.js';
import { withoutNumber } from '../../stress/request-names.js';
import { isLateUnder } from '../../stress/stress.js';
import { familyOf, idOf } from '../../stress/thing.js';
import {
  heldIn,
  isSleep,
  type Moment,
  NO_TIMELINE,
  releaseOf,
  stepsThatOvertook,
  type TestStep,
  type Timeline,
} from '../../stress/trace.js';
import { failed, type Run } from '../log.js';

/** A shorter pause found the page quiet. */
const LEAST_PAUSE_MS = 25;
/** What comes due within this is of one frame. */
const FRAME_MS = 16;

/**
 * Three lists to narrow in turn: the likeliest alone, the others that a step overtook, and all. In each, the later is the likelier,
 * since an earlier thing may fail the test only by keeping it waiting.
 */
export function suspectsOf(run: Run): string[][] {
  const [timeline, { stress }] = [run.trace ?? NO_TIMELINE, run.trial.variation];
  if (stress?.condition !== 'race') return [];
  const { atMs: beginMs = Infinity, endMs = Infinity } = failedStepOf(run) ?? {};
  const late = timeline.moments.filter((moment) => isLateUnder(stress, moment) && moment.atMs <= endMs);
  const pauses = late.filter(
    ({ kind, atMs }) => familyOf(kind) === 'test' && (kind === 'insideAction' || atMs <= beginMs),
  );
  const held = late.filter((moment) => familyOf(moment.kind) !== 'test' && holdOf(moment, timeline));
  // Later gaps found the page quiet only since the last real pause had waited. Any of them may do alone, as may another of its step.
  const lastPaused = pauses.findLast(({ lateMs }) => lateMs >= LEAST_PAUSE_MS)?.name;
  const lastGaps = pauses.slice(
    Math.max(
      0,
      pauses.findIndex(({ name }) => name === lastPaused),
    ),
  );
  const overtaken = held.filter((moment) => stepsAhead(moment, timeline).some(({ atMs }) => atMs <= beginMs));
  const likely = idsOf([...overtaken, ...lastGaps]);
  const all = [...idsOf([...held, ...pauses]).filter((id) => !likely.includes(id)), ...likely];
  const lists = all.length === 1 ? [all] : [likely.slice(-1), likely.slice(0, -1), all];
  return lists.filter((list) => list.length > 0);
}

/** The steps that overtook these things in a run that failed, in their order. */
export function stepsThatMayMatter(run: Run, ids: string[]): TestStep[] {
  const timeline = run.trace ?? NO_TIMELINE;
  const lastMs = failedStepOf(run)?.atMs ?? Infinity;
  const ahead = timeline.moments
    .filter((moment) => ids.includes(idOf(moment)))
    .flatMap((moment) => stepsAhead(moment, timeline));
  return timeline.steps.filter((step) => ahead.includes(step) && step.atMs <= lastMs);
}

/** Nothing if it failed between two steps. Hooks may take more steps after it. */
function failedStepOf(run: Run): TestStep | undefined {
  const { steps } = run.trace ?? NO_TIMELINE;
  const { file, line } = (failed(run) && failureOf(run.attempt).location) || {};
  return steps.findLast(({ name }) => withoutNumber(name) === `${file}:${line}`);
}

function stepsAhead(moment: Moment, timeline: Timeline): TestStep[] {
  const hold = holdOf(moment, timeline);
  if (!hold) return [];
  // On a busy page, the last read may begin before the thing is even due, and still not wait for it.
  const last = timeline.steps.at(-1);
  const spansIt =
    last?.endMs !== undefined && last.atMs <= hold.atMs && hold.atMs < last.endMs && last.endMs < releaseOf(hold);
  return (spansIt && !hold.blockedAt ? [last] : stepsThatOvertook(hold, timeline)).filter((step) => !isSleep(step));
}

/** A frame is late as a whole, and its hold is noted at the first thing in it. */
function holdOf(moment: Moment, timeline: Timeline): Moment | undefined {
  if (moment.lateMs > 0) return moment;
  const isInFrameOf = ({ kind, atMs, lateMs }: Moment): boolean =>
    familyOf(kind) === 'rendering' && moment.atMs >= atMs && moment.atMs < atMs + lateMs;
  return familyOf(moment.kind) === 'rendering' ? heldIn(timeline).find(isInFrameOf) : undefined;
}

/** Each once, by its last occurrence. Of one frame, a callback says more than a transition. Of pauses, one between keys does. */
function idsOf(moments: Moment[]): string[] {
  const timeOf = ({ kind, atMs }: Moment): number =>
    kind === 'insideAction' ? Number.MAX_SAFE_INTEGER : atMs + (kind === 'frame' ? FRAME_MS : 0);
  const latestFirst = moments.toSorted((a, b) => timeOf(a) - timeOf(b)).reverse();
  return [...new Set(latestFirst.map(idOf))].reverse();
}
