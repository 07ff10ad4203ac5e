// What a timeline suggests. A lead only decides what is tried first, so a wrong one costs a run and nothing else.
import { type Family, familyOf, idOf } from '../../stress/suspect.js';
import {
  ACTION,
  AWAITED_DOCUMENT,
  heldIn,
  isData,
  isSleep,
  type Moment,
  stepsThatOvertook,
  type TestStep,
  type Timeline,
  WAITS_FOR_EVENT,
} from '../../stress/trace.js';

const WAITS = /^expect$|\.waitFor/;
const KEYS = /^keyboard\./;
const NAVIGATES = /\.(goto|reload|setContent)$/;
/** A timer this long is likely to be meant, and to end a state that the test looks at. */
const LONG_TIMER_MS = 200;
/** What comes due within this is of one frame. */
const FRAME_MS = 16;

/** The families whose delay is likeliest to fail a test that passed like this, likeliest first. */
export function likelyFamilies({ steps, moments }: Timeline): Family[] {
  const ofPage = moments.filter(({ kind, detail }) => familyOf(kind) !== 'test' && detail !== AWAITED_DOCUMENT);
  /** What the page did from the step before such a step to its end, latest first. */
  const around = (isOpen: (step: TestStep) => boolean): Moment[] =>
    steps.flatMap((step, at) => {
      const [fromMs, toMs] = [steps[at - 1]?.atMs ?? 0, step.endMs ?? step.atMs];
      return isOpen(step) ? ofPage.filter(({ atMs }) => atMs >= fromMs && atMs <= toMs).reverse() : [];
    });
  const listensLate = steps.some(
    (step, at) => WAITS_FOR_EVENT.test(step.call) && ACTION.test(steps[at - 1]?.call ?? ''),
  );
  const hasLongTimer = ofPage.some(
    ({ kind, detail = '' }) => kind === 'timer' && Number.parseInt(detail, 10) >= LONG_TIMER_MS,
  );
  const needsPace = listensLate || hasLongTimer || moments.some(({ kind }) => kind === 'insideAction');
  const familiesOf = (some: Moment[]): Family[] => some.map(({ kind }) => familyOf(kind));
  const beforeKeys = familiesOf(around(({ call }) => KEYS.test(call)));
  return [
    ...new Set([
      ...familiesOf(around(isSleep)),
      // Keys go wherever the focus is, and that often moves in a frame.
      ...beforeKeys.filter((family) => family === 'rendering'),
      ...(needsPace ? (['test'] as const) : []),
      ...familiesOf(around(readsOnce)),
      ...beforeKeys,
      ...familiesOf(around(({ call }) => ACTION.test(call)).filter(isData)),
    ]),
  ];
}

function readsOnce({ call }: TestStep): boolean {
  return ![WAITS, NAVIGATES, ACTION].some((pattern) => pattern.test(call));
}

/** In a run that failed: the last pause before its last step, or else the last thing that a step did not wait for. */
export function likeliestSuspect(failing: Timeline): string | undefined {
  const lastAtMs = failing.steps.at(-1)?.atMs ?? Infinity;
  const held = heldIn(failing).toSorted((a, b) => a.atMs - b.atMs);
  const isPause = ({ kind, atMs }: Moment): boolean => familyOf(kind) === 'test' && atMs <= lastAtMs;
  const lead =
    held.findLast(({ kind }) => kind === 'insideAction') ??
    // A gap between two steps is held once, and has two names.
    (held.some(isPause) ? failing.moments.findLast(isPause) : undefined) ??
    held.findLast((moment) => wasOvertaken(moment, failing));
  return lead && idOf(frameBehind(lead, failing) ?? lead);
}

/** On a busy page, a read may begin before the thing is even due. To pass it over would blame whatever kept it waiting. */
function wasOvertaken(moment: Moment, timeline: Timeline): boolean {
  const endsMeanwhile = (step: TestStep): boolean =>
    readsOnce(step) && step.endMs !== undefined && step.endMs > moment.atMs && step.endMs < moment.atMs + moment.lateMs;
  return stepsThatOvertook(moment, timeline).length > 0 || timeline.steps.some(endsMeanwhile);
}

/** A frame is late as a whole, and is held at its first event. That is mostly a button's transition, and its callback says more. */
function frameBehind({ kind, atMs, lateMs }: Moment, { moments }: Timeline): Moment | undefined {
  if (kind !== 'animation' && kind !== 'rendering') return undefined;
  return moments.find(
    (each) => each.kind === 'frame' && each.atMs >= atMs && each.atMs < atMs + Math.min(lateMs, FRAME_MS),
  );
}

/** In a run that failed with one thing late: how long after that was due the other side of the race came. */
export function missedByMs(failing: Timeline): number | undefined {
  const late = heldIn(failing).at(-1);
  if (!late) return undefined;
  const times =
    familyOf(late.kind) === 'test'
      ? failing.moments.filter(({ kind }) => familyOf(kind) !== 'test').map(({ atMs, endMs = atMs }) => endMs)
      : failing.steps.filter((step) => !isSleep(step)).map(({ atMs }) => atMs);
  const during = times.filter((atMs) => atMs > late.atMs && atMs < late.atMs + late.lateMs);
  const endOfSleep = failing.steps.findLast(isSleep)?.endMs ?? 0;
  const otherMs = familyOf(late.kind) === 'test' ? Math.max(...during) : Math.max(during[0] ?? 0, endOfSleep);
  return otherMs > late.atMs ? otherMs - late.atMs : undefined;
}
