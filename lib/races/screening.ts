// Which delays to try on a test, a whole family at a time.
import { FAMILIES, type Family, familyOf, idOf } from '../stress/suspect.js';
import { heldIn, isSleep, type Moment, stepsThatOvertook, suspectsIn, type Timeline } from '../stress/trace.js';

/** Shorter delays that are only worth a try stop here, counting the first run, which has none. */
const USUAL_RUNS = 12;
const MIN_DELAY_MS = 15;

export interface Screen {
  family: Family;
  late: string[];
  delayMs: number;
  /** How many shorter delays led to it. */
  depth: number;
}

/** The queue of screens for one test. Each one that passes may add others. */
export class Screening {
  #needed: Screen[];
  #optional: Screen[] = [];
  #taken = 1;

  constructor(seen: Timeline, families: Family[], marginMs: number) {
    this.#needed = families
      .filter((family) => suspectsIn(seen, FAMILIES[family]).length > 0)
      .map((family) => ({ family, late: [...FAMILIES[family]], delayMs: marginMs, depth: 0 }));
  }

  next(): Screen | undefined {
    return this.#needed.shift() ?? (this.#taken < USUAL_RUNS ? this.#optional.shift() : undefined);
  }

  add(screen: Screen): void {
    if (screen.late.length > 0) this.#needed.unshift(screen);
  }

  drop(family: Family): void {
    this.#needed = this.#needed.filter((screen) => screen.family !== family);
    this.#optional = this.#optional.filter((screen) => screen.family !== family);
  }

  passed(screen: Screen, timeline: Timeline): void {
    this.#taken++;
    const { family, late, delayMs, depth } = screen;
    if (depth === 0 && late.includes('request') && haveOverlap(heldIn(timeline))) {
      const requests = suspectsIn(timeline, late).map(idOf);
      this.#needed.push(...separatingSets(requests).map((set) => ({ ...screen, late: set })));
    }
    const shorterMs = Math.round(family === 'test' ? delayMs / 5 : shorterDelay(timeline, delayMs));
    if (shorterMs < MIN_DELAY_MS || depth >= (family === 'requests' ? 2 : 1)) return;
    const shorter = { ...screen, delayMs: shorterMs, depth: depth + 1 };
    if (depth === 0 && hasStaleAnswer(timeline)) this.#needed.push(shorter);
    else this.#optional.push(shorter);
  }
}

/**
 * The fewest sets such that for any two items, one has the first without the second: a race of two requests needs just
 * that. Each item is in a different half of the sets, so 10 items take 5 sets and 100 take 9.
 */
export function separatingSets<Item>(items: Item[]): Item[][] {
  if (items.length < 2) return [];
  for (let count = 2; ; count++) {
    const masks = Array.from({ length: 2 ** count }, (_, mask) => mask).filter(
      (mask) => mask.toString(2).replaceAll('0', '').length === count >> 1,
    );
    if (masks.length < items.length) continue;
    const sets = Array.from({ length: count }, (_, bit) => items.filter((_, at) => ((masks[at] ?? 0) >> bit) & 1));
    return sets.filter((set) => set.length > 0);
  }
}

/**
 * A delay that outlasts the test shows nothing, so the next one ends just before the test's last look. 0 if the test
 * waited for all that was late, since it would wait for a shorter delay too.
 */
function shorterDelay(timeline: Timeline, delayMs: number): number {
  const last = timeline.steps.at(-1);
  const lastLookMs = (last && isSleep(last) ? last.endMs : last?.atMs) ?? 0;
  const outlasting = heldIn(timeline).filter(({ atMs, lateMs }) => atMs < lastLookMs && atMs + lateMs > lastLookMs);
  if (outlasting.length > 0) return 0.75 * (lastLookMs - Math.min(...outlasting.map(({ atMs }) => atMs)));
  return heldIn(timeline).some((moment) => stepsThatOvertook(moment, timeline).length > 0) ? delayMs / 4 : 0;
}

/** Requests that never wait side by side, even when all are late, cannot overtake each other. */
function haveOverlap(held: Moment[]): boolean {
  return held.some((a) => held.some((b) => a !== b && b.atMs >= a.atMs && b.atMs < a.atMs + a.lateMs));
}

/** The page asked for data twice, and the later answer came first. */
function hasStaleAnswer({ moments }: Timeline): boolean {
  const calls = moments.filter(
    ({ kind, detail }) => familyOf(kind) === 'requests' && /^(fetch|xhr)$/.test(`${detail}`),
  );
  return calls.some((a) => calls.some((b) => b.atMs >= a.atMs && (b.endMs ?? Infinity) < a.atMs + a.lateMs));
}
