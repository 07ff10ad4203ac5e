// Puts a worker's pages under stress. Private ground: it hears of contexts from Playwright's instrumentation. An attempt
// counts as stressed only if this says so.

import { setTimeout as sleep } from 'node:timers/promises';
import type { BrowserContext, CDPSession, Page, Request, Route, TestInfo } from '@playwright/test';
import { delayOf, RequestNames, type Stress } from '../../../lib/stress/stress.js';
import { fieldOf, playwrightCoreOf } from '../internals.js';
import { report } from '../uplink.js';
import { TimeAllowance } from './time-allowance.js';
import { onAttempt } from './worker-events.js';

interface Underway {
  info: TestInfo;
  stress?: Stress;
  allowance?: TimeAllowance;
  requests: RequestNames;
  applied: boolean;
}

/** `from` is a file of the user's Playwright. `stresses` are by repeat index. */
export function hookStress(from: string, stresses: Record<number, Stress>): void {
  const instrumentation = fieldOf(playwrightCoreOf(from), '_instrumentation');
  const addListener = fieldOf(instrumentation, 'addListener');
  if (typeof addListener !== 'function') return;
  const pages = new StressedPages();
  addListener({
    runAfterCreateBrowserContext: (context: BrowserContext) => pages.adopt(context),
    onApiCallBegin: () => pages.underway?.allowance?.renew(),
  });
  onAttempt(from, {
    begin: (info) => {
      const stress = stresses[info.repeatEachIndex];
      const allowance = stress && new TimeAllowance(from, info, stress);
      pages.begin({ info, stress, allowance, requests: new RequestNames(), applied: false });
    },
    end: () => pages.end(),
  });
}

/** A context from a hook or a worker fixture outlives an attempt, so each is brought in line with every new one. */
class StressedPages {
  underway: Underway | undefined;
  readonly #contexts = new Map<BrowserContext, { routed: boolean }>();
  readonly #sessions = new WeakMap<Page, Promise<CDPSession>>();
  readonly #delays = new WeakMap<Request, number>();

  begin(underway: Underway): void {
    this.underway = underway;
    for (const context of this.#contexts.keys()) void this.#align(context);
  }

  end(): void {
    if (!this.underway) return;
    const { stress, allowance, applied, requests } = this.underway;
    allowance?.end();
    report({ type: 'exposure', stress: applied ? stress : undefined, requests: [...requests.names] });
    this.underway = undefined;
  }

  async adopt(context: BrowserContext): Promise<void> {
    this.#contexts.set(context, { routed: false });
    context.on('close', () => this.#contexts.delete(context));
    context.on('page', (page) => void this.#throttle(page));
    context.on('request', (request) => this.#name(request));
    const { newPage } = context;
    context.newPage = async (): Promise<Page> => {
      const page = await newPage.call(context);
      await this.#throttle(page);
      return page;
    };
    this.underway?.allowance?.stretchActions(context);
    await this.#align(context);
  }

  async #align(context: BrowserContext): Promise<void> {
    const state = this.#contexts.get(context);
    const routed = this.underway?.stress?.condition === 'network';
    const changes = state !== undefined && state.routed !== routed;
    if (state) state.routed = routed;
    // The first route of a context is asked last, so the test's own routes answer as they always did.
    const routing = changes && (routed ? context.route(/./, this.#hold) : context.unroute(/./, this.#hold));
    await Promise.allSettled([routing, ...context.pages().map((page) => this.#throttle(page))]);
  }

  #name(request: Request): void {
    if (!this.underway) return;
    const { info, stress, requests } = this.underway;
    const name = requests.add(request.method(), request.url());
    if (stress) this.#delays.set(request, delayOf(stress, info.repeatEachIndex, name));
  }

  readonly #hold = async (route: Route): Promise<void> => {
    const { underway } = this;
    const ms = underway?.allowance?.grant(this.#delays.get(route.request()) ?? 0) ?? 0;
    if (underway?.stress?.condition === 'network') underway.applied = true;
    if (ms > 0) await sleep(ms);
    // The page may have closed meanwhile.
    await route.fallback().catch(() => {});
  };

  async #throttle(page: Page): Promise<void> {
    const { underway } = this;
    const rate = underway?.stress?.condition === 'cpu' ? underway.stress.rate : 1;
    if (rate === 1 && !this.#sessions.has(page)) return;
    const session = this.#sessions.get(page) ?? page.context().newCDPSession(page);
    this.#sessions.set(page, session);
    try {
      await (await session).send('Emulation.setCPUThrottlingRate', { rate });
      if (underway && rate > 1) underway.applied = true;
    } catch {
      const name = page.context().browser()?.browserType().name() ?? 'this browser';
      if (name !== 'chromium')
        report({ type: 'notice', message: `Kiln cannot throttle the CPU in ${name}, so those runs count as plain.` });
    }
  }
}
