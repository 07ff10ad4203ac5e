// Keeps the time that Kiln adds out of Playwright's timeouts. It moves the origin of Playwright's own clock, and knows
// the names of the functions that set its timeouts.

import type { TestInfo } from '@playwright/test';
import { fieldOf } from '../../../../../lib/field-of.js';
import { callSites } from '../../../../../lib/processes/call-sites.js';
import { isBefore, loadPrivate } from '../../modules.js';

const TICK_MS = 10;
const RENEW_MS = 1000;
/** Sleeps are set elsewhere, and run on. */
const TIMEOUT_SETTER =
  /^(_?ProgressController\.run|_?TimeoutManager\._updateTimeout|raceAgainstDeadline|waitForTimeout)$/;
const CALL_SETTER = /\.run$|^waitForTimeout$/;
/** A call has used a little of its timeout by the time that it sets its timer. */
const SLACK_MS = 100;
const PLAYWRIGHT_FILE = /[\\/]playwright(-core)?[\\/]lib[\\/]/;

/** Nothing if this Playwright is built differently. */
export function clockMover(): ((ms: number) => void) | undefined {
  const clock = isBefore(60)
    ? loadPrivate('utils/isomorphic/time.js', 'playwright-core')
    : fieldOf(loadPrivate('coreBundle.js', 'playwright-core'), 'iso');
  if (isBefore(52)) return replaceClock(Object(clock));
  const [read, write] = [fieldOf(clock, 'timeOrigin'), fieldOf(clock, 'setTimeOrigin')];
  return typeof read === 'function' && typeof write === 'function' ? (ms) => write(read() + ms) : undefined;
}

/** 1.51 has no origin to move, but its one function for the time can be replaced. */
function replaceClock(clock: { monotonicTime?(): number }): ((ms: number) => void) | undefined {
  const { monotonicTime } = clock;
  if (!monotonicTime) return undefined;
  let backMs = 0;
  return (ms) => {
    backMs += ms;
    clock.monotonicTime = () => monotonicTime() - backMs;
  };
}

/** While anything is held, Playwright's clock stands still, and so do the timers that count its timeouts down. */
export class StoppedClock {
  /** How long it has stood still in this process. */
  addedMs = 0;
  /** Whether it has been seen to govern the timeout of a call. */
  governsCalls = false;
  /** The timeout of a call or a wait runs on during a hold if it is shorter than this. */
  runsOnBelowMs = (): number => 0;
  readonly #moveBack: (ms: number) => void;
  readonly #setInterval = setInterval;
  #holds = 0;
  #since = 0;
  #ticker: NodeJS.Timeout | undefined;

  static create(): StoppedClock | undefined {
    const moveBack = clockMover();
    return moveBack && new StoppedClock(moveBack);
  }

  private constructor(moveBack: (ms: number) => void) {
    this.#moveBack = moveBack;
    globalThis.setTimeout = new Proxy(setTimeout, {
      apply: (native, self, args) => {
        const [callback, ms] = args;
        const setter = ms > 0 ? timeoutSetter() : undefined;
        if (setter?.endsWith('.run')) this.governsCalls = true;
        const runsOn = setter && CALL_SETTER.test(setter) && ms < this.runsOnBelowMs() - SLACK_MS;
        return setter && !runsOn ? this.#countDown(callback, ms) : Reflect.apply(native, self, args);
      },
    });
  }

  /** Returns the function that lets it go on. */
  stop(info: TestInfo): () => void {
    if (this.#holds++ === 0) {
      this.#since = performance.now();
      this.#ticker = this.#setInterval(() => this.#tick(), TICK_MS).unref();
    }
    const renewal = this.#setInterval(() => renewDeadline(info), RENEW_MS).unref();
    return () => {
      clearInterval(renewal);
      this.#tick();
      if (--this.#holds === 0) clearInterval(this.#ticker);
      renewDeadline(info);
    };
  }

  /** Moves it forward. */
  skip(ms: number): void {
    if (this.#holds > 0) return;
    this.addedMs -= ms;
    this.#moveBack(-ms);
  }

  #tick(): void {
    if (this.#holds === 0) return;
    const ms = performance.now() - this.#since;
    this.#since += ms;
    this.addedMs += ms;
    this.#moveBack(ms);
  }

  /** An interval, because `clearTimeout` has to work on it however long it runs. */
  #countDown(callback: () => void, ms: number): NodeJS.Timeout {
    this.#tick();
    const dueAt = performance.now() - this.addedMs + ms;
    const timer = this.#setInterval(() => {
      this.#tick();
      if (performance.now() - this.addedMs < dueAt) return;
      clearInterval(timer);
      callback();
    }, TICK_MS);
    return timer;
  }
}

/** So that the runner, which ends a worker that is long overdue, hears of the new one. */
function renewDeadline(info: TestInfo): void {
  const manager = fieldOf(info, '_timeoutManager');
  const [update, running] = [fieldOf(manager, '_updateTimeout'), fieldOf(manager, '_running')];
  if (typeof update === 'function' && running) update.call(manager, running);
}

/** The function of Playwright's that is setting a timeout, if that is who called `setTimeout`. */
function timeoutSetter(): string | undefined {
  // After this function and the proxy's come the caller, and perhaps a promise's executor and constructor before it.
  const callers = callSites(5).slice(2);
  const [caller, , outer] = callers;
  const site = callers[1]?.getFunctionName() === 'Promise' ? outer : caller;
  if (!site || !PLAYWRIGHT_FILE.test(site.getFileName() ?? '')) return undefined;
  const name = site.isToplevel() ? site.getFunctionName() : `${site.getTypeName()}.${site.getFunctionName()}`;
  return name && TIMEOUT_SETTER.test(name) ? name : undefined;
}
