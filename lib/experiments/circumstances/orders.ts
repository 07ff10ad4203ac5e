// Which orders to try on a test. Two cover most, and each pass says whether any other is still worth a run.

import { withoutNumber } from '../../stress/request-names.js';
import type { Schedule } from '../../stress/schedule.js';
import {
  FAMILIES,
  type Family,
  familyOf,
  idOf,
  isAmong,
  isPause,
  kindOf,
  type Thing,
  thingOf,
} from '../../stress/thing.js';
import {
  ACTION,
  arrivalOf,
  heldIn,
  isData,
  isSleep,
  LOADS_PAGE,
  MODULE,
  type Moment,
  releaseOf,
  startOf,
  stepsThatOvertook,
  type Timeline,
  thingsIn,
} from '../../stress/trace.js';

/** One run tries one gap between two inputs for every thing at once. */
const MOST_GAPS = 4;
/** A shorter timer only puts work off to the next task. */
const MEANT_TIMER_MS = 10;
/** Requests that begin within this are for different things, even at one address. */
const BURST_MS = 3;
const FEW_ANSWERS = 4;
const POINTER = /\.(click|dblclick|tap|check|uncheck|hover|dragTo)$/;

/** These things, or kinds of thing, are late under this schedule. */
export interface Order {
  late: string[];
  /** Without one, each is late for the whole margin. */
  schedule: Schedule | undefined;
  /** Every test gets it, and gets it early. Only its pass leads to further orders. */
  isFirst?: boolean;
}

/** `seen` is a run with nothing late. What is `aimed` at is also late by itself, before all else. */
export function firstOrders(seen: Timeline, families: Family[], aimed: Thing[] = []): Order[] {
  const isWanted = (thing: Thing): boolean => families.includes(familyOf(thing.kind));
  const ordersFor = (late: string[]): Order[] =>
    [
      // A failure costs the worker that tests share, so the order that fails fewer of them goes first.
      { late: late.filter(isPause), schedule: 'page-first' as const, isFirst: true },
      { late: late.filter((entry) => !isPause(entry)), schedule: 'test-first' as const, isFirst: true },
    ].filter((order) => thingsIn(seen, order.late).length > 0);
  // Holding requests turns the browser's cache off, so a test that has none to hold is spared that.
  const hasRequests = thingsIn(seen, ['request']).length > 0;
  const whole = ordersFor(families.flatMap((family) => (family !== 'requests' || hasRequests ? FAMILIES[family] : [])));
  const leavesSomeOnTime = ({ late, schedule }: Order): boolean =>
    whole.some((other) => other.schedule === schedule && thingsIn(seen, other.late).length > late.length);
  return [...ordersFor([...new Set(aimed.filter(isWanted).map(idOf))]).filter(leavesSomeOnTime), ...whole];
}

/** What a pass under one of the first orders has left untried. */
export function furtherOrders(
  { late, schedule, isFirst }: Order,
  passed: Timeline,
  seen: Timeline,
  marginMs: number,
): Order[] {
  if (!isFirst) return [];
  if (schedule === 'page-first')
    return late.includes('afterAction') ? pausesInsideTimers(seen, ['timer'], marginMs).slice(0, 1) : [];
  const requests = late.filter((entry) => kindOf(entry) === 'request');
  const held = heldIn(passed);
  const inGaps = Array.from({ length: MOST_GAPS }, (_, at): Order => {
    const overtaken = held.filter((moment) => inputsAheadOf(moment, passed) > at + 1);
    return { late: idsOf(overtaken), schedule: `after-${at + 1}` };
  });
  const orders: Order[] = [
    { late: idsOf(releasedTooSoon(passed, marginMs)), schedule: 'oldest-first' },
    { late: hasStaleAnswerLeft(passed, seen, marginMs) ? requests : [], schedule: 'stale-answer' },
    ...neverAnsweredLast(passed, seen).map((late): Order => ({ late, schedule: 'test-first' })),
    ...inGaps,
    // Only what changed code starts is named thing by thing in a first order.
    ...pausesInsideTimers(seen, late.filter(thingOf), marginMs),
  ];
  return orders.filter((order) => order.late.length > 0);
}

/** An answer that resets a form is harmless before the typing and after the submit. Each gap between them is an order of its own. */
function inputsAheadOf(moment: Moment, passed: Timeline): number {
  const ahead = stepsThatOvertook(moment, passed);
  const inputs = ahead.filter(({ call }) => ACTION.test(call));
  // A click waits for frames, and by then a page has done what it had only put off.
  const click = isPutOff(moment) ? inputs.findIndex(({ call }) => POINTER.test(call)) : -1;
  // The time that the next page takes to load is a gap too, in which the old page can still navigate.
  const canNavigate = moment.kind !== 'request' && familyOf(moment.kind) !== 'rendering';
  const isLeftBehind = canNavigate && ahead.some(({ call }) => LOADS_PAGE.test(call));
  return Math.max(click < 0 ? inputs.length : click + 1, isLeftBehind ? 2 : 0);
}

function isPutOff(moment: Moment): boolean {
  if (moment.kind === 'timer') return moment.atMs - startOf(moment) < MEANT_TIMER_MS;
  return (
    !isData(moment) &&
    moment.kind !== 'message' &&
    moment.kind !== 'storage' &&
    moment.detail !== 'script' &&
    moment.detail !== MODULE
  );
}

/** A blocked step was given one thing and then another. Had it needed only the second, the first could have stayed late past it. */
function releasedTooSoon(passed: Timeline, marginMs: number): Moment[] {
  const held = heldIn(passed).filter((moment) => moment.kind !== 'request' || isData(moment));
  const couldStayLate = (first: Moment, second: Moment): boolean => {
    const at = passed.steps.findIndex(({ name }) => name === first.blockedAt);
    const [step, next] = [passed.steps[at], passed.steps[at + 1]];
    const isInOneLine = first.kind === second.kind && first.kind !== 'request';
    const wasHeldLonger = second.atMs < releaseOf(first) && releaseOf(second) > releaseOf(first);
    // On a busy page, the hold of an answer may run out before its turn has come.
    const wasGiven = second.blockedAt
      ? second.blockedAt === step?.name
      : isData(second) && releaseOf(second) <= (step?.endMs ?? 0);
    if (!step || !next || isInOneLine || !wasHeldLonger || !wasGiven) return false;
    return next.atMs - (releaseOf(second) - releaseOf(first)) < first.atMs + marginMs;
  };
  return held.filter((first) => held.some((second) => couldStayLate(first, second)));
}

/** Of a few answers that one step waited for, each gets to be the last. One list holds one answer of each such step. */
function neverAnsweredLast(passed: Timeline, seen: Timeline): string[][] {
  const calls = heldIn(passed).filter((moment) => isData(moment) && moment.blockedAt);
  const lastOf = (burst: Moment[], { moments }: Timeline): string | undefined =>
    moments
      .filter(({ name }) => burst.some((call) => call.name === name))
      .sort((a, b) => arrivalOf(a) - arrivalOf(b))
      .at(-1)?.name;
  const left = [...new Set(calls.map(({ blockedAt }) => blockedAt))].map((step) => {
    const ofStep = calls.filter(({ blockedAt }) => blockedAt === step);
    const burst = ofStep.filter(({ atMs }) => atMs < Math.min(...ofStep.map(releaseOf)));
    // The newest is last under `oldest-first`.
    const wereLast = [lastOf(burst, passed), lastOf(burst, seen), burst.at(-1)?.name];
    return burst.length > FEW_ANSWERS ? [] : burst.filter(({ name }) => !wereLast.includes(name));
  });
  return Array.from({ length: FEW_ANSWERS }, (_, at) => idsOf(left.flatMap((some) => some[at] ?? [])));
}

/** Of two requests that come close together, the test has yet to see what the earlier does if it is answered last. */
function hasStaleAnswerLeft(passed: Timeline, seen: Timeline, marginMs: number): boolean {
  const lastLookMs = passed.steps.at(-1)?.atMs ?? 0;
  const isUnseen = (early: Moment, later: Moment): boolean => {
    if (withoutNumber(early.name) === withoutNumber(later.name) && later.atMs - early.atMs > BURST_MS) return true;
    const held = passed.moments.find(({ name }) => name === early.name);
    // A sleep releases nothing, so the two may have run out in their usual order.
    return held !== undefined && (releaseOf(held) > lastLookMs || stepsThatOvertook(held, passed).some(isSleep));
  };
  const calls = seen.moments.filter(isData);
  return calls.some((early, at) =>
    calls.slice(at + 1).some((later) => later.atMs - early.atMs < marginMs && isUnseen(early, later)),
  );
}

/** A timer cannot be held before it is due. So the gaps between the inputs that beat it as it is are reached by one pause each, the last first. */
function pausesInsideTimers({ steps, moments }: Timeline, late: string[], marginMs: number): Order[] {
  const gapsOf = (timer: Moment): string[] =>
    steps
      .filter(({ call, atMs }) => ACTION.test(call) && atMs > startOf(timer) && atMs < arrivalOf(timer))
      .slice(0, -1)
      .map(({ name }) => idOf({ kind: 'afterAction', name }));
  const timers = moments.filter(
    (moment) => moment.kind === 'timer' && isAmong(late, moment) && moment.atMs - startOf(moment) <= marginMs,
  );
  const gaps = timers.map(gapsOf);
  return Array.from({ length: MOST_GAPS }, (_, at) => [...new Set(gaps.flatMap((each) => each.at(-1 - at) ?? []))])
    .filter((late) => late.length > 0)
    .map((late) => ({ late, schedule: 'page-first' }));
}

function idsOf(moments: Moment[]): string[] {
  return [...new Set(moments.map(idOf))];
}
