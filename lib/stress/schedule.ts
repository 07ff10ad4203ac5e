// What each schedule releases, and when. The worker and the simulated lab both ask this, and do the waiting themselves.
import { familyOf } from './thing.js';
import { ACTION, isData, MODULE, type Moment, type TestStep } from './trace.js';

/**
 * - `test-first`: the page's work is held until the test is blocked. It is then released bit by bit, the newest first.
 * - `page-first`: the test pauses until the page is quiet.
 * - `oldest-first`: as `test-first`, but in the opposite order.
 * - `after-2`: as `test-first`, and a thing is also released once 2 inputs have overtaken it, or as its page is being left.
 * - `stale-answer`: as `test-first`, and of two requests the newer is released at once, and the older once that has been answered.
 */
export type Schedule = 'test-first' | 'page-first' | 'oldest-first' | `after-${number}` | 'stale-answer';

export function isSchedule(text: unknown): text is Schedule {
  return typeof text === 'string' && /^((test|page|oldest)-first|stale-answer|after-[1-9]\d*)$/.test(text);
}

export interface Hold {
  moment: Moment;
  /** Those of one line can only be released in their order. */
  line?: string;
}

/** No code waits for one of these alone, or the browser puts them in order itself. */
const FILE_GROUPS: Record<string, string> = {
  [MODULE]: 'modules',
  stylesheet: 'assets',
  image: 'assets',
  font: 'assets',
  media: 'assets',
};

const TURNS_ONE_BY_ONE = 3;

/** The things that are being held in one run. Each `take` method removes those that are to be released, and returns them. */
export class HeldThings<Item extends Hold> {
  /** The step of `until` has ended. */
  isOver = false;
  readonly #schedule: Schedule | undefined;
  readonly #until: string | undefined;
  /** Each with the number of inputs that have overtaken it, oldest first. */
  readonly #held = new Map<Item, number>();
  /** How often the step that is underway has had each line released. */
  readonly #turns = new Map<unknown, number>();

  /** A request has been released ahead of older ones, and they wait for its answer. */
  #isReversing = false;

  constructor({ schedule, until }: { schedule?: Schedule; until?: string }) {
    this.#schedule = schedule;
    this.#until = until;
  }

  get all(): Item[] {
    return [...this.#held.keys()];
  }

  add(item: Item): void {
    this.#held.set(item, 0);
  }

  take(items: Item[]): Item[] {
    return items.filter((item) => this.#held.delete(item));
  }

  /** Kiln cannot know what the test is waiting for, so it releases little, and is asked again if that was not it. */
  takeForBlockedTest({ isLoading }: { isLoading: boolean }): Item[] {
    const wanted = this.all.filter(({ moment }) => !isLoading || (moment.kind === 'request' && !isData(moment)));
    // A step seldom needs a frame, and a page can load without a module that it imports later.
    const goesLast = ({ moment }: Item): number =>
      Number(isLoading ? moment.detail === MODULE : familyOf(moment.kind) === 'rendering');
    const newestFirst = wanted.toReversed().sort((a, b) => goesLast(a) - goesLast(b));
    const next = newestFirst.at(this.#schedule === 'oldest-first' ? -1 : 0);
    if (!next) return [];
    const line = wanted.filter((item) => lineOf(item) === lineOf(next));
    // What the step has been given again and again is on its way, and would take too long one by one.
    const onItsWay = wanted.filter((item) => (this.#turns.get(lineOf(item)) ?? 0) >= TURNS_ONE_BY_ONE);
    this.#turns.set(lineOf(next), (this.#turns.get(lineOf(next)) ?? 0) + 1);
    return this.take([...(next.moment.kind === 'request' ? line : line.slice(0, 1)), ...onItsWay]);
  }

  takeAfterStep({ name, call, atMs }: TestStep): Item[] {
    this.#turns.clear();
    this.isOver ||= name === this.#until;
    if (this.isOver) return this.take(this.all);
    for (const [item, inputs] of this.#held)
      if (ACTION.test(call) && item.moment.atMs < atMs) this.#held.set(item, inputs + 1);
    const [, enough = Infinity] = /^after-(\d+)$/.exec(this.#schedule ?? '') ?? [];
    return this.take(this.all.filter((item) => (this.#held.get(item) ?? 0) >= Number(enough)));
  }

  /** One that has begun after `settledMs` may be in the middle of a burst. */
  takeOvertaker(settledMs: number): Item[] {
    const calls =
      this.#schedule === 'stale-answer' && !this.#isReversing ? this.all.filter(({ moment }) => isData(moment)) : [];
    const newest = calls
      .slice(1)
      .slice(-1)
      .filter(({ moment }) => moment.atMs <= settledMs);
    this.#isReversing ||= newest.length > 0;
    return this.take(newest);
  }

  takeAfterAnswer(answered: Moment): Item[] {
    if (this.#schedule !== 'stale-answer' || !isData(answered)) return [];
    const older = this.all.filter(({ moment }) => isData(moment) && moment.atMs <= answered.atMs).slice(-1);
    this.#isReversing = older.length > 0;
    return this.take(older);
  }
}

function lineOf(hold: Hold): unknown {
  return hold.line ?? FILE_GROUPS[hold.moment.detail ?? ''] ?? hold;
}
