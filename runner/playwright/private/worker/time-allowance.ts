import type { BrowserContext, TestInfo } from '@playwright/test';
import { fieldOf } from '../../../../lib/field-of.js';
import { isBefore, loadPrivate, playwrightCore } from '../modules.js';

const DEFAULT_EXPECT_MS = 5000;

/**
 * Gives an attempt back the time that a slow CPU takes. The timeouts of the test and of the config grow. One that is
 * written into a call stays, since a busy machine would break it too.
 */
export class TimeAllowance {
  readonly #info: TestInfo;
  readonly #factor: number;
  readonly #projectMs: number;
  readonly #restoreExpect: () => void;

  constructor(info: TestInfo, rate: number) {
    this.#info = info;
    // A throttled page also spins a core, which slows everything else.
    this.#factor = rate + 2;
    this.#projectMs = info.project.timeout;
    const setTimeout = info.setTimeout.bind(info);
    // Hooks and worker fixtures take their timeout from the project.
    info.project.timeout *= this.#factor;
    info.setTimeout = (ms): void => setTimeout(ms * this.#factor);
    info.setTimeout(info.timeout);

    const expectations = expectationsOf(info);
    const { timeout = DEFAULT_EXPECT_MS } = expectations;
    this.#restoreExpect = () => Object.assign(expectations, { timeout });
    expectations.timeout = timeout * this.#factor;
  }

  stretchActions(context: BrowserContext): void {
    const [action = 0, navigation = 0] = contextTimeouts();
    if (action === 0 && navigation === 0) return;
    context.setDefaultTimeout(action * this.#factor);
    context.setDefaultNavigationTimeout(navigation * this.#factor);
  }

  end(): void {
    this.#info.project.timeout = this.#projectMs;
    this.#restoreExpect();
  }
}

/** Of those that the config gives assertions, actions and navigations. A call with a shorter one has it written in. */
export function shortestTimeoutOf(info: TestInfo): number {
  return Math.min(...[expectationsOf(info).timeout || DEFAULT_EXPECT_MS, ...contextTimeouts()].filter(Boolean));
}

function contextTimeouts(): number[] {
  return ['_defaultContextTimeout', '_defaultContextNavigationTimeout'].map(
    (name) => Number(fieldOf(playwrightCore(), name)) || 0,
  );
}

/** The settings that `expect` reads. */
function expectationsOf(info: TestInfo): { timeout?: number } {
  if (isBefore(60)) return Object(fieldOf(info, '_projectInternal', 'expect'));
  const read = fieldOf(loadPrivate('matchers/expect.js'), 'expectConfig');
  return typeof read === 'function' ? read() : {};
}
