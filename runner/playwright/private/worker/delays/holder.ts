import { setTimeout as sleep } from 'node:timers/promises';
import { HeldThings, type Hold } from '../../../../../lib/stress/schedule.js';
import { longestDelayOf } from '../../../../../lib/stress/stress.js';
import { isSleep, LOADS_PAGE, type Moment, startOf, type TestStep } from '../../../../../lib/stress/trace.js';
import type { Quiet } from './quiet.js';
import type { WatchedAttempt } from './watched-attempt.js';

/** In one step, things are held for at most this many delays' worth of time. A page that never rests would otherwise stop its timeout. */
const DELAYS_IN_A_STEP = 12;
/** A blocked test looks again after this, whatever has happened. */
const LOOK_MS = 60;
const TICK_MS = 20;
/** Where Playwright does not tell that a step is blocked, it counts as that after this. */
const LONG_STEP_MS = 250;
/** These end only when the page has done something, so they are blocked from the start. */
const WAITS = /__waitInfo__$|\.waitFor(Response|Request|Event|Navigation|URL|LoadState|Function)$/;

/** A page that is not quiet after this is viewed as it is. */
const SETTLE_MS = 1500;

interface Held extends Hold {
  release: AbortController;
}

/** Holds the things of one attempt, and releases them as its schedule says. */
export class Holder {
  /** Whether Playwright tells when a step has looked in vain. */
  hearsOfLooks = false;
  readonly #attempt: WatchedAttempt;
  readonly #quiet: Quiet;
  readonly #things: HeldThings<Held>;
  readonly #held = (): Moment[] => this.#things.all.map(({ moment }) => moment);
  readonly #capMs: number;
  readonly #watchdog: NodeJS.Timeout | undefined;
  /** Since the test's last step began, other than a sleep or another turn of a poll. */
  #wait = { atMs: 0, stoppedBeforeMs: 0, onTimeFromMs: Infinity };
  /** `blocked`: the test has to wait. `stuck`: it has to although the page is quiet, so only a release can help. */
  #state: 'running' | 'blocked' | 'stuck' = 'running';
  #lastCallMs = 0;
  #turn: Promise<void> | undefined;
  /** Resolves when what a schedule has released has had its effect. */
  #landing: Promise<unknown> | undefined;
  /** While it is there, nothing is released. */
  #keeping: Promise<unknown> | undefined;

  constructor(attempt: WatchedAttempt, quiet: Quiet) {
    const { stress } = attempt;
    this.#attempt = attempt;
    this.#quiet = quiet;
    this.#things = new HeldThings(stress.condition === 'race' ? stress : {});
    this.#capMs = longestDelayOf(stress);
    if (this.releasesForTest) this.#watchdog = setInterval(() => this.#watchSteps(), TICK_MS).unref();
  }

  get releasesForTest(): boolean {
    return this.#attempt.schedule !== undefined && this.#attempt.schedule !== 'page-first';
  }

  /** `signal` releases it too. */
  async hold(moment: Moment, { line, signal }: { line?: string; signal?: AbortSignal } = {}): Promise<void> {
    const [attempt, wait] = [this.#attempt, this.#wait];
    if (this.#things.isOver) return;
    const isSpent = attempt.stoppedMs - wait.stoppedBeforeMs > DELAYS_IN_A_STEP * this.#capMs;
    if (isSpent || startOf(moment) >= wait.onTimeFromMs) return attempt.noteNotHeld(moment.kind);
    const held = { moment, line, release: new AbortController() };
    this.#things.add(held);
    await attempt.hold(moment, AbortSignal.any([held.release.signal, ...(signal ? [signal] : [])]));
    await this.#keeping;
    const hasRunOut = this.#things.take([held]).length > 0 && !signal?.aborted;
    // A sleep has had the whole margin against it. Holding what follows from this thing too would add to that.
    const hasOutlastedSleep = hasRunOut && this.#state === 'running' && moment.atMs >= this.#wait.atMs;
    if (hasOutlastedSleep && this.releasesForTest) this.#letThrough();
  }

  /** A text is split for the whole delay, since a page may only read the time between its keys. One with no script cannot say when it is quiet. */
  async pause(moment: Moment): Promise<void> {
    const isQuiet = new AbortController();
    const { stress } = this.#attempt;
    if (stress.condition === 'race' && stress.schedule && !stress.barePages && moment.kind !== 'insideAction')
      void this.#quiet.wait(this.#capMs, { isPause: true }).then(() => isQuiet.abort());
    await this.#attempt.hold(moment, isQuiet.signal);
  }

  /** `isPolling`: the test has made this very read before, with no input since. */
  async beforeStep(step: TestStep, { isPolling }: { isPolling: boolean }): Promise<void> {
    // A hand-written poll may count its own turns or time, so it gets a thing and all that follows from it.
    if (isPolling && this.#state === 'running') this.#land(this.#things.takeForBlockedTest({ isLoading: false }), step);
    await this.#landing;
    this.#noteCall();
    if (!isPolling && !isSleep(step))
      this.#wait = { atMs: this.#lastCallMs, stoppedBeforeMs: this.#attempt.stoppedMs, onTimeFromMs: Infinity };
  }

  async afterStep(step: TestStep): Promise<void> {
    this.#noteCall();
    this.#land(this.#things.takeAfterStep(step));
    await this.#landing;
  }

  /** Its next look is some time off, so both halves of a release are done now. */
  async afterFailedPoll(): Promise<void> {
    await this.blocked();
    await this.blocked();
  }

  afterAnswer(request: Moment): void {
    this.#land(this.#things.takeAfterAnswer(request));
  }

  /** For a step that has looked in vain. It looks again when this resolves. */
  blocked({ isLoading = false } = {}): Promise<void> {
    this.#turn ??= this.#takeTurn(isLoading).finally(() => {
      this.#turn = undefined;
    });
    return this.#turn;
  }

  /** Keeps what is held, and Playwright's clock stopped, for as long as this takes. */
  async keepDuring(work: () => Promise<unknown>): Promise<void> {
    this.#keeping = this.#attempt.withClockStopped(work());
    await this.#keeping;
    this.#keeping = undefined;
  }

  /** Waits until the pages have nothing pending but what is held. */
  async settle(): Promise<void> {
    await this.#attempt.withClockStopped(this.#quiet.wait(SETTLE_MS, { horizonMs: this.#capMs, held: this.#held }));
  }

  /** Nothing is held after this. */
  releaseAll(): void {
    this.#things.isOver = true;
    this.#release(this.#things.take(this.#things.all), undefined);
  }

  end(): void {
    clearInterval(this.#watchdog);
  }

  async #takeTurn(isLoading: boolean): Promise<void> {
    const open = this.#attempt.openSteps;
    // A wait that the test has left running in the background does not block it.
    if (open.some(isSleep)) return sleep(LOOK_MS);
    if (this.#things.all.length === 0) {
      this.#state = 'blocked';
      return sleep(TICK_MS);
    }
    if (this.#state === 'stuck') this.#release(this.#things.takeForBlockedTest({ isLoading }), open.at(-1));
    this.#state = 'blocked';
    await this.#landing;
    const isQuiet = await this.#quiet.wait(LOOK_MS, { horizonMs: this.#capMs, isLoading, held: this.#held });
    if (isQuiet && this.#state === 'blocked') this.#state = 'stuck';
  }

  #watchSteps(): void {
    if (this.#keeping) return;
    const [open, held] = [this.#attempt.openSteps, this.#things.all];
    this.#land(this.#things.takeOvertaker(this.#attempt.timeOf() - TICK_MS));
    if (open.length === 0 || held.length === 0) return;
    const isLoading =
      open.some(({ call }) => LOADS_PAGE.test(call)) || held.some(({ moment }) => moment.detail === 'document');
    const isWaiting = isLoading || open.every(({ call }) => WAITS.test(call));
    const graceMs = isWaiting ? TICK_MS : this.hearsOfLooks ? Infinity : LONG_STEP_MS;
    if (this.#attempt.timeOf() - this.#lastCallMs > graceMs) void this.blocked({ isLoading });
  }

  /** The test goes on only when these have had their effect, so that their place among its steps is certain. */
  #land(released: Held[], blocked?: TestStep): void {
    if (released.length === 0) return;
    this.#release(released, blocked);
    this.#letThrough();
    this.#landing = this.#attempt.withClockStopped(this.#quiet.wait(this.#capMs, { held: this.#held }));
  }

  #release(released: Held[], blocked: TestStep | undefined): void {
    for (const { moment, release } of released) {
      if (blocked) moment.blockedAt = blocked.name;
      release.abort();
    }
  }

  /** What the page starts from now on is on time, until the next step. */
  #letThrough(): void {
    this.#wait.onTimeFromMs = Math.min(this.#wait.onTimeFromMs, this.#attempt.timeOf());
  }

  #noteCall(): void {
    this.#state = 'running';
    this.#lastCallMs = this.#attempt.timeOf();
  }
}
