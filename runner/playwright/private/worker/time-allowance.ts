import type { BrowserContext, TestInfo } from '@playwright/test';
import { fieldOf } from '../../../../lib/field-of.js';
import type { Stress } from '../../../../lib/stress/stress.js';
import { isBefore, loadPrivate, playwrightCore } from '../modules.js';

const DEFAULT_EXPECT_MS = 5000;

/**
 * Gives an attempt back the time that a busy CPU or network takes. The timeouts of the test and of the config grow. One that is written
 * into a call stays, since a busy machine would break it too.
 */
export class TimeAllowance {
  readonly #info: TestInfo;
  readonly #factor: number;
  readonly #projectMs: number;
  readonly #restoreExpect: () => void;
  readonly #setTimeout: (ms: number) => void;
  /** How long requests may be held during one call. With its timeout doubled, that cannot make it fail. */
  #limitMs: number;
  #heldMs = 0;
  #heldUntil = 0;

  constructor(info: TestInfo, stress: Stress) {
    this.#info = info;
    // A throttled page also spins a core, which slows everything else.
    this.#factor = stress.condition === 'cpu' ? stress.rate + 2 : 2;
    this.#projectMs = info.project.timeout;
    this.#setTimeout = info.setTimeout.bind(info);
    // Hooks and worker fixtures take their timeout from the project.
    info.project.timeout *= this.#factor;
    info.setTimeout = (ms): void => this.#setTimeout(ms * this.#factor);
    info.setTimeout(info.timeout);

    const expectations = expectationsOf(info);
    const { timeout = DEFAULT_EXPECT_MS } = expectations;
    this.#restoreExpect = () => Object.assign(expectations, { timeout });
    expectations.timeout = timeout * this.#factor;
    this.#limitMs = timeout || Infinity;
  }

  stretchActions(context: BrowserContext): void {
    const [action = 0, navigation = 0] = ['_defaultContextTimeout', '_defaultContextNavigationTimeout'].map(
      (name) => Number(fieldOf(playwrightCore(), name)) || 0,
    );
    if (action === 0 && navigation === 0) return;
    context.setDefaultTimeout(action * this.#factor);
    context.setDefaultNavigationTimeout(navigation * this.#factor);
    this.#limitMs = Math.min(this.#limitMs, action || Infinity, navigation || Infinity);
  }

  /** For the start of each call. */
  renew(): void {
    this.#heldMs = 0;
  }

  /** How much of this delay a request may have. Requests that are held at once cost the time only once. */
  grant(wantedMs: number): number {
    const now = performance.now();
    const freeMs = Math.max(0, this.#heldUntil - now);
    const ms = Math.min(wantedMs, freeMs + this.#limitMs - this.#heldMs);
    if (ms > freeMs) {
      this.#heldMs += ms - freeMs;
      this.#heldUntil = now + ms;
      if (this.#info.timeout > 0) this.#setTimeout(Math.ceil(this.#info.timeout + ms - freeMs));
    }
    return ms;
  }

  end(): void {
    this.#info.project.timeout = this.#projectMs;
    this.#restoreExpect();
  }
}

/** The settings that `expect` reads. */
function expectationsOf(info: TestInfo): { timeout?: number } {
  if (isBefore(60)) return Object(fieldOf(info, '_projectInternal', 'expect'));
  const read = fieldOf(loadPrivate('matchers/expect.js'), 'expectConfig');
  return typeof read === 'function' ? read() : {};
}
