// The search by order. It tries one order after another, and takes each failure to a named race.
import type { Schedule } from '../../stress/schedule.js';
import { type RaceStress, WATCHED } from '../../stress/stress.js';
import {
  describeThing,
  FAMILIES,
  FAMILY_NAMES,
  type Family,
  familiesOf,
  idOf,
  isPause,
  thingOf,
  touches,
} from '../../stress/thing.js';
import { ACTION, heldIn, type Moment, NO_TIMELINE, releaseOf, type Timeline, thingsIn } from '../../stress/trace.js';
import { failsOnItsOwn, failsOnlyUnder } from '../controls.js';
import { excuse } from '../explained.js';
import { failed, failureShareOf, type Log, type Method, type Proof, type Run, signatureOf } from '../log.js';
import { parseMargin } from '../margin.js';
import { answersIn } from '../reported.js';
import { controlOf } from '../runs.js';
import type { Study, Treatment } from '../study.js';
import { tryOut } from '../try-out.js';
import { aimedIn, excuseByLocating } from './aim.js';
import { firstOrders, furtherOrders, type Order } from './orders.js';
import { findDetails } from './race-details.js';
import { suspectsOf } from './suspects.js';

/** Below this failure rate, a cure would take too many runs to tell from luck. */
export const OFTEN = 0.25;
/** For a search that `goesOn`. */
export const MAX_RACES = 10;
/** What a diagnosis allows a request, since CI's network can be slower than any page. */
export const SLOW_REQUEST_MS = 1000;
/** To hold a request turns off the browser's cache, and an event that is held arrives as a copy. Other holds only take time. */
const WITH_SIDE_EFFECTS: Family[] = ['requests', 'rendering', 'messages', 'events'];

export interface LatePlan {
  /** Default: all. */
  families?: Family[];
}

/** Looks for orders that fail the test. It names one race in each family at most, unless the study `goesOn`. */
export function* lateThings(study: Study, { families = FAMILY_NAMES }: LatePlan = {}): Method {
  const [{ watched }, marginMs] = [study.log, ownMarginOf(study)];
  if (!watched?.trace || failed(watched) || !marginMs) return;
  const seen = watched.trace;
  yield* tryOrders(study, firstOrders(seen, families, yield* aimedIn(study, seen)), { seen, marginMs });
  if (study.goesOn || study.log.proofs.length === 0) yield* excuseByLocating(study);
}

/** The same search, for a diagnosis. */
export function* races(study: Study): Method {
  const isOpen = (): boolean => answersIn(study).length === 0;
  yield* lateThings(study);
  if (isOpen() && study.marginMs < SLOW_REQUEST_MS)
    yield* lateThings({ ...study, marginMs: SLOW_REQUEST_MS }, { families: ['requests'] });
  if (isOpen() && failureShareOf(study.log.controls) >= OFTEN) yield* curingDelays(study);
}

/** Looks for one order in which the test passes. */
export function* curingDelays(study: Study, { families = FAMILY_NAMES }: LatePlan = {}): Method {
  const [seen = NO_TIMELINE, delayMs] = [study.log.watched?.trace, ownMarginOf(study)];
  if (!delayMs) return;
  const orders = firstOrders(seen, families);
  // The test may be ahead of its server, whose work no quiet page shows.
  const longPauses = orders.flatMap((order) =>
    order.schedule === 'page-first' ? { ...order, schedule: undefined } : [],
  );
  for (const { late, schedule } of [...orders, ...longPauses]) {
    const result = yield* tryOut(study, {
      ...treatmentOf({ condition: 'race', delayMs, late, schedule }),
      cures: true,
    });
    if (result.is === 'proved') return yield* findDetails(study, result.proof);
  }
}

/** That of its annotation, if it has one. Nothing if that is not a time. */
export function ownMarginOf({ log, marginMs }: Pick<Study, 'log' | 'marginMs'>): number | undefined {
  const own = log.watched?.trace?.margin;
  return own === undefined ? marginMs : parseMargin(own);
}

export function* tryOrders(
  study: Study,
  orders: Order[],
  { seen, marginMs }: { seen: Timeline; marginMs: number },
): Method {
  const { log } = study;
  const wantsEveryRace = Boolean(study.goesOn || study.reported);
  const isOver = (): boolean =>
    failsOnItsOwn(log) ||
    log.proofs.length >= MAX_RACES ||
    (study.purpose === 'diagnosis' && answersIn(study).length > 0);
  for (let order = orders.shift(); order && !isOver(); order = orders.shift()) {
    const stress = stressFor(study, order, marginMs);
    const isNeeded = (order.isFirst && !study.isMendedNext) || wantsEveryRace || log.proofs.length === 0;
    const left = stress.late.flatMap((entry) => (thingOf(entry) ? entry : thingsIn(seen, [entry]).map(idOf)));
    if (!isNeeded || left.every((id) => stress.onTime?.includes(id))) continue;
    yield { kind: 'planned', families: familiesIn(seen, [order, ...orders]), orders: orders.length + 1 };
    const result = yield* tryOut(study, { ...treatmentOf(stress), isLikely: order.isFirst });
    const timeline = result.run?.trace ?? seen;
    if (result.is === 'cleared') {
      if (order.isFirst && stress.late.includes('request')) yield* noteEscaped(timeline);
      orders.push(...furtherOrders(order, timeline, seen, marginMs));
    } else if (result.is === 'proved') {
      const { proof } = result;
      const isRace = !addsUp(proof, marginMs);
      if (isRace) yield* findDetails(study, proof);
      else yield* withdraw(log, proof, result.run);
      // What the failure cut off has not been tried yet.
      const named = wantsEveryRace || !isRace ? [] : familiesOf(proof.parts);
      orders.unshift({
        ...order,
        late: order.late.filter((entry) => !named.some((family) => touches([entry], family))),
      });
    } else if (yield* excuseByMeans(study, stress, result.run)) orders.unshift(order);
  }
  yield { kind: 'planned', families: [], orders: 0 };
}

/** Without what is known to fail the test already. */
function stressFor({ log }: Study, { late, schedule }: Order, delayMs: number): RaceStress {
  const unreached = log.all('intolerant').map(({ family }) => family);
  const ofRaces = log.proofs.flatMap((proof) => [...proof.parts.slice(-1), ...gapsLeadingTo(proof)]);
  const onTime = [...ofRaces, ...log.all('withdrawn').flatMap(({ proof }) => proof.parts)];
  const tolerated = late.filter((entry) => !unreached.some((family) => touches([entry], family)));
  return { condition: 'race', delayMs, late: tolerated, schedule, ...(onTime.length > 0 && { onTime }) };
}

/** A pause anywhere since the input before it would lose the same race. */
function gapsLeadingTo({ parts, failing }: Proof): string[] {
  const { steps, moments } = failing.trace ?? NO_TIMELINE;
  const gaps = moments.filter(({ kind }) => kind === 'afterAction' || kind === 'beforeRead');
  const own = gaps.find((gap) => idOf(gap) === parts.at(-1));
  const input = own && steps.findLast(({ call, atMs }) => ACTION.test(call) && atMs < own.atMs);
  return own ? gaps.filter(({ atMs }) => atMs > (input?.atMs ?? 0) && atMs <= own.atMs).map(idOf) : [];
}

function treatmentOf(stress: RaceStress): Treatment {
  const { late, schedule } = stress;
  const onlyWatched = (parts: string[]): boolean => !WITH_SIDE_EFFECTS.some((family) => touches(parts, family));
  return {
    cause: 'race',
    parts: late,
    variationOf: (parts) => ({ stress: { ...stress, late: parts } }),
    placeboOf: (parts) => ({ stress: onlyWatched(parts) ? WATCHED : { ...WATCHED, late: parts } }),
    nameOf: (parts) => nameOf(parts, schedule),
    suspectsIn: suspectsOf,
  };
}

function nameOf(parts: string[], schedule: Schedule | undefined): string {
  const thing = parts.length === 1 && thingOf(parts[0] ?? '');
  const what = thing ? describeThing(thing) : parts.every(isPause) ? 'its steps' : "its page's work";
  return `with a delay on ${what}${schedule ? ` (${schedule})` : ''}`;
}

/** Whether it takes several delays, one after another, that are longer than the margin together. */
function addsUp({ parts, failing }: Proof, marginMs: number): boolean {
  const held = heldIn(failing.trace ?? NO_TIMELINE);
  const holdsByPart = parts
    .map((id) => held.filter((moment) => idOf(moment) === id))
    .filter(({ length }) => length > 0);
  const areAllHeldAt = ({ atMs }: Moment): boolean =>
    holdsByPart.every((holds) => holds.some((hold) => hold.atMs <= atMs && atMs < releaseOf(hold)));
  const totalMs = holdsByPart.reduce((ms, holds) => ms + (holds.at(-1)?.lateMs ?? 0), 0);
  return totalMs > marginMs && !holdsByPart.flat().some(areAllHeldAt);
}

function* withdraw(log: Log, proof: Proof, screen: Run): Method {
  const own = log.runs.slice(log.runs.indexOf(screen));
  yield { kind: 'withdrawn', proof };
  const isAlike = (run: Run): boolean =>
    run.trial.side === 'treated' && signatureOf(run) === signatureOf(proof.failing);
  yield* excuse(log, 'addsUp', (run) => own.includes(run) && isAlike(run));
}

/** Whether the means of holding one family fail the test even with no delay. That family is then left on time. */
function* excuseByMeans(study: Study, { late }: RaceStress, failure: Run): Method<boolean> {
  for (const family of WITH_SIDE_EFFECTS.filter((each) => touches(late, each))) {
    const placebo = { stress: { ...WATCHED, late: [...FAMILIES[family]] } };
    if (!(yield* failsOnlyUnder(study, placebo, controlOf(study)))) continue;
    yield* excuse(study.log, 'placebo', (run) => {
      const { stress } = run.trial.variation;
      return stress?.condition === 'race' && touches(stress.late, family) && signatureOf(run) === signatureOf(failure);
    });
    yield { kind: 'intolerant', family };
    return true;
  }
  return false;
}

function familiesIn(seen: Timeline, orders: Order[]): Family[] {
  return familiesOf(orders.flatMap(({ late }) => thingsIn(seen, late).map(idOf)));
}

/** For a run in which every request was to be late. */
function* noteEscaped(timeline: Timeline): Method {
  const isAll = !heldIn(timeline).some(({ kind }) => kind === 'request');
  const escaped = timeline.moments.filter(({ escaped }) => escaped);
  if (escaped.length > 0) yield { kind: 'escaped', requests: escaped.map(({ name }) => name), isAll };
}
