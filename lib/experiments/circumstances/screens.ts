// Which delays to try on a test, and in what order.
import { isDeepStrictEqual } from 'node:util';
import { FAMILIES, type Family, idOf, isAmong, type Suspect } from '../../stress/suspect.js';
import {
  ACTION,
  arrivalOf,
  heldIn,
  isData,
  isSleep,
  stepsThatOvertook,
  suspectsIn,
  type Timeline,
} from '../../stress/trace.js';
import { likelyFamilies } from './leads.js';
import { requestSetsFor } from './request-sets.js';

/** Extra screens stop here, counting the first run, which has no delay. */
const USUAL_RUNS = 8;
/** How many families a test gets before other tests have had any. */
const MOST_LIKELY = 2;
const MOST_MISSES = 2;
const MIN_DELAY_MS = 15;
/** For what a search aims at. */
const MOST_GAPS = 3;

export interface Screen {
  family: Family;
  late: string[];
  delayMs: number;
  /** How many shorter delays led to it. */
  depth: number;
  isLikely?: boolean;
  /** It has what changed code starts, so its shorter delays are all tried. */
  isAimed?: boolean;
  /** It is tried only if the test has had few runs. */
  isExtra?: boolean;
  /** How often it has been tried, and held nothing. */
  misses?: number;
}

/** The queue of screens for one test. Each one that passes may add others. */
export class Screens {
  /** What the test does with no delay. */
  readonly seen: Timeline;
  #needed: Screen[];
  #extras: Screen[] = [];
  #taken = 1;

  /** Those of a family that are `aimed` at get a screen of their own, before all others. */
  constructor(seen: Timeline, families: Family[], marginMs: number, aimed: Suspect[] = []) {
    const present = families.filter((family) => suspectsIn(seen, FAMILIES[family]).length > 0);
    const likely = likelyFamilies(seen).filter((family) => present.includes(family));
    this.seen = seen;
    this.#needed = [...new Set([...likely, ...present])].map((family, at) => ({
      family,
      late: [...FAMILIES[family]],
      delayMs: marginMs,
      depth: 0,
      isLikely: at === 0 || at < Math.min(MOST_LIKELY, likely.length),
    }));
    const first = this.#needed.flatMap((screen) => {
      const all = suspectsIn(seen, screen.late);
      const late = all.filter((each) => isAmong(aimed.map(idOf), each)).map(idOf);
      return late.length === 0 ? [] : [late.length < all.length ? { ...screen, late } : screen];
    });
    const rest = this.#needed.filter((screen) => !first.includes(screen));
    this.#needed = [
      ...first.map((screen) => ({ ...screen, isLikely: true, isAimed: screen.family !== 'test' })),
      ...(present.includes('test') ? pausesThatLetIn(aimed, seen) : []).map(
        (id): Screen => ({ family: 'test', late: [id], delayMs: marginMs, depth: 1, isLikely: true }),
      ),
      ...rest,
    ];
  }

  /** What is to come after the screen that was just taken, as far as is known. */
  get plan(): { families: Family[]; extras: number } {
    const room = Math.max(0, USUAL_RUNS - this.#taken - 1 - this.#needed.length);
    return { families: this.#needed.map(({ family }) => family), extras: Math.min(room, this.#extras.length) };
  }

  next(): Screen | undefined {
    if (this.#needed.length > 0) return this.#needed.shift();
    const extra = this.#taken < USUAL_RUNS ? this.#extras.shift() : undefined;
    return extra && { ...extra, isExtra: true };
  }

  /** Adds the same screen without these suspects, if that leaves out any and not all. */
  addRest(screen: Screen, done: string[]): void {
    const all = suspectsIn(this.seen, screen.late).map(idOf);
    const late = all.filter((id) => !done.includes(id));
    if (late.length > 0 && late.length < all.length) this.#needed.unshift({ ...screen, late, isLikely: false });
  }

  /** After a race: goes on with the rest of this screen, and leaves the race's suspects out of those that are waiting. */
  goOnWithout(screen: Screen, done: string[]): void {
    const without = (each: Screen): Screen[] => {
      const late = suspectsIn(this.seen, each.late)
        .map(idOf)
        .filter((id) => !done.includes(id));
      return each.family !== screen.family ? [each] : late.length > 0 ? [{ ...each, late }] : [];
    };
    const rest = without({ ...screen, isLikely: false }).filter(({ late }) => !isDeepStrictEqual(late, screen.late));
    this.#needed = [...rest, ...this.#needed.flatMap(without)];
    this.#extras = this.#extras.flatMap(without);
  }

  /** For a screen that passed and held nothing, which shows nothing. False if it has had its tries. */
  tryAgain(screen: Screen): boolean {
    const misses = (screen.misses ?? 0) + 1;
    if (misses < MOST_MISSES) this.#needed.unshift({ ...screen, misses });
    return misses < MOST_MISSES;
  }

  drop(family: Family): void {
    this.#needed = this.#needed.filter((screen) => screen.family !== family);
    this.#extras = this.#extras.filter((screen) => screen.family !== family);
  }

  passed(done: Screen, timeline: Timeline): void {
    this.#taken++;
    const screen = { ...done, isLikely: false, isExtra: false };
    const { family, late, delayMs, depth } = screen;
    const shorterMs = Math.round(family === 'test' ? delayMs / 5 : shorterDelay(timeline, delayMs));
    if (shorterMs >= MIN_DELAY_MS && depth < (family === 'requests' ? 2 : 1)) {
      const isNeeded = screen.isAimed || hasStaleAnswer(timeline);
      (isNeeded ? this.#needed : this.#extras).push({ ...screen, delayMs: shorterMs, depth: depth + 1 });
    }
    if (screen.isAimed && depth === 0)
      this.#needed.unshift(...delaysIntoGaps(timeline).map((ms) => ({ ...screen, delayMs: ms, depth: 1 })));
    if (depth > 0 || !late.includes('request')) return;
    const { needed, extra } = requestSetsFor(timeline);
    this.#needed.push(...needed.map((set) => ({ ...screen, late: set })));
    this.#extras.push(...extra.map((set) => ({ ...screen, late: set })));
  }
}

/**
 * A delay that outlasts the test shows nothing, so the next one ends just before the test's last look. 0 if the test
 * waited for all that was late, since it would wait for a shorter delay too.
 */
function shorterDelay(timeline: Timeline, delayMs: number): number {
  const last = timeline.steps.at(-1);
  const lastLookMs = (last && isSleep(last) ? last.endMs : last?.atMs) ?? 0;
  const missed = heldIn(timeline).filter((moment) =>
    stepsThatOvertook(moment, timeline).some(
      (step) => isSleep(step) || (step.endMs ?? 0) < moment.atMs + moment.lateMs,
    ),
  );
  const outlasting = missed.filter(({ atMs, lateMs }) => atMs < lastLookMs && atMs + lateMs > lastLookMs);
  if (outlasting.length > 0) return 0.75 * (lastLookMs - Math.min(...outlasting.map(({ atMs }) => atMs)));
  return missed.length > 0 ? delayMs / 4 : 0;
}

/**
 * A timer that resets a form does harm only between typing and submitting. So where several inputs got ahead of a late thing,
 * these delays end between each two of them.
 */
function delaysIntoGaps(timeline: Timeline): number[] {
  const inputs = timeline.steps.flatMap(({ call, endMs }) => (ACTION.test(call) && endMs !== undefined ? [endMs] : []));
  const delays = heldIn(timeline).flatMap(({ atMs, lateMs }) => {
    const ends = inputs.map((endMs) => endMs - atMs).filter((ms) => ms > 0 && ms < lateMs);
    return ends.slice(1).map((ms, at) => Math.round((ms + (ends[at] ?? 0)) / 2));
  });
  return [...new Set(delays)].filter((ms) => ms >= MIN_DELAY_MS).slice(-MOST_GAPS);
}

/**
 * An answer that resets a form is harmless before the typing, and after the submit. If it comes after both, a pause of every step
 * brings it before both. So each of these pauses is taken alone: it lets the answer, or a timer, in before the last input that beat it.
 */
function pausesThatLetIn(aimed: Suspect[], { moments }: Timeline): string[] {
  const inputs = moments.filter(({ kind }) => kind === 'afterAction');
  const pauses = moments
    .filter((moment) => isAmong(aimed.map(idOf), moment))
    .flatMap((moment) => {
      const startMs = moment.atMs - (moment.kind === 'timer' ? Number.parseInt(moment.detail ?? '0', 10) : 0);
      return inputs.filter(({ atMs }) => atMs > startMs && atMs < arrivalOf(moment)).at(-2) ?? [];
    });
  return [...new Set(pauses.map(idOf))].slice(-MOST_GAPS);
}

/** The page asked for data twice, and the later answer came first. */
function hasStaleAnswer({ moments }: Timeline): boolean {
  const calls = moments.filter(isData);
  return calls.some((a) => calls.some((b) => b.atMs >= a.atMs && (b.endMs ?? Infinity) < a.atMs + a.lateMs));
}
