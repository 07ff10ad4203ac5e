// Puts a worker's attempts under stress, for a burn-in, a search for races, a diagnosis or a reproduction.
// It hears of contexts from Playwright's instrumentation. An attempt counts as stressed only if this says so.

import type { BrowserContext, Page, Route, TestInfo } from '@playwright/test';
import { fieldOf } from '../../../../lib/field-of.js';
import { PINS_VARIABLE } from '../../../../lib/stress/pins.js';
import type { Stress } from '../../../../lib/stress/stress.js';
import { touches } from '../../../../lib/stress/thing.js';
import { type Exposure, fromWorker } from '../../channels/worker-channel.js';
import { playwrightCore } from '../modules.js';
import type { GroupParams } from '../tap/worker-messages.js';
import { contextOf, type ServerCall, tapCalls, unseen } from './delays/calls.js';
import { tapFailedLooks } from './delays/failed-looks.js';
import { LatePages } from './delays/late-pages.js';
import { StoppedClock } from './delays/stopped-clock.js';
import { WorkerKeeper } from './keep-worker.js';
import type { PinnedWorker } from './pins/pinned-worker.js';
import { throttle } from './slow-cpu.js';
import { needsWatching, StressedAttempt } from './stressed-attempt.js';
import { onAttempt } from './worker-events.js';

/** No test has this pattern, so no `unroute` of a test's removes it. */
const EVERY_URL = /(?:kiln)?/;

export function hookStress(currentGroup: () => GroupParams | undefined, configDir: string): void {
  const addListener = fieldOf(playwrightCore(), '_instrumentation', 'addListener');
  const pages = new LatePages();
  const contexts = new StressedContexts(pages);
  if (typeof addListener !== 'function' || !tapCalls((call) => contexts.around(call))) return;
  addListener({ runAfterCreateBrowserContext: (context: BrowserContext) => contexts.adopt(context) });
  const pinned = pinnedWorker(configDir);
  if (pinned) addListener({ runAfterCreateBrowserContext: (context: BrowserContext) => pinned.adopt(context) });
  let clock: StoppedClock | undefined;
  let keeper: WorkerKeeper | undefined;
  onAttempt({
    begin: (info) => {
      pinned?.begin();
      const stress = stressIn(currentGroup(), info);
      if (stress && needsWatching(stress)) clock ??= StoppedClock.create();
      keeper = stress?.keepsWorker ? new WorkerKeeper(info, () => contexts.areAllClosed) : undefined;
      contexts.begin(new StressedAttempt(info, stress, clock, pages));
    },
    check: (at) => contexts.watched?.noteCheck(at),
    pollFailed: () => void contexts.releasingHolder?.afterFailedPoll(),
    hear: (event, params) => keeper?.hear(event, params),
    end: () => {
      const exposure = contexts.end();
      if (exposure) fromWorker.send('exposure', { ...exposure, keptWorker: keeper?.isKept, pinsUsed: pinned?.end() });
    },
  });
}

function pinnedWorker(configDir: string): PinnedWorker | undefined {
  const pins = process.env[PINS_VARIABLE];
  if (!pins) return undefined;
  // It brings a library, which few runs need.
  const pinning: typeof import('./pins/pinned-worker.js') = require('./pins/pinned-worker.js');
  return new pinning.PinnedWorker(JSON.parse(pins), configDir);
}

/** An experiment is about the last test of a group. Those before it only lead there. */
function stressIn(group: GroupParams | undefined, { testId }: TestInfo): Stress | undefined {
  const stress = group?.stress;
  if (!stress || group.entries.at(-1)?.testId === testId) return stress;
  return { ...stress, ...(stress.condition === 'race' && { late: [] }), keepsWorker: false, patience: undefined };
}

/** A context from a hook or a worker fixture outlives an attempt, so each is brought in line with every new one. */
class StressedContexts {
  #underway: StressedAttempt | undefined;
  readonly #contexts = new Map<BrowserContext, { routed: boolean }>();
  /** The closed ones too. */
  readonly #adopted = new WeakSet<BrowserContext>();
  readonly #pages: LatePages;
  /** The test's first call waits for this, so that it meets no page with the plan of the attempt before. */
  #aligning: Promise<unknown> | undefined;

  constructor(pages: LatePages) {
    this.#pages = pages;
  }

  get watched(): StressedAttempt['watched'] {
    return this.#underway?.watched;
  }

  get areAllClosed(): boolean {
    return this.#contexts.size === 0;
  }

  begin(underway: StressedAttempt): void {
    this.#underway = underway;
    this.#pages.begin(underway.watched, underway.holder);
    if (this.#contexts.size === 0) return;
    const aligned = Promise.all([...this.#contexts.keys()].map((context) => this.#align(context)));
    // A page with an open dialog answers nothing.
    const limit = new Promise((resolve) => setTimeout(resolve, 2000).unref());
    this.#aligning = Promise.race([aligned, limit]).finally(() => {
      this.#aligning = undefined;
    });
  }

  end(): Exposure | undefined {
    const exposure = this.#underway?.end();
    this.#underway = undefined;
    this.#pages.begin();
    return exposure;
  }

  async around(call: ServerCall): Promise<unknown> {
    if (this.#aligning && call.origin) await this.#aligning;
    // Not every version of Playwright tells of a context that it did not make, as that of Electron or of `connectOverCDP`.
    const context = call.origin && contextOf(call.target);
    if (context && !this.#adopted.has(context)) await this.adopt(context);
    const send: ServerCall['send'] = (change) => this.#pages.during(call, call.send(change));
    return this.#underway ? this.#underway.around(call, send) : call.send();
  }

  async adopt(context: BrowserContext): Promise<void> {
    if (this.#adopted.has(context)) return;
    this.#adopted.add(context);
    if (this.watched && context.pages().some((page) => page.url() !== 'about:blank'))
      this.watched.hasEarlierPages = true;
    this.#contexts.set(context, { routed: false });
    context.on('close', () => this.#contexts.delete(context));
    for (const page of context.pages()) this.#pages.follow(page);
    context.on('page', (page) => {
      this.#pages.follow(page);
      void this.#prepare(page);
    });
    context.on('request', (request) => this.#underway?.requests?.begin(request));
    context.on('requestfinished', (request) => this.#underway?.requests?.end(request));
    context.on('requestfailed', (request) => this.#underway?.requests?.noteFailure(request));
    context.on('response', (response) => {
      this.#underway?.requests?.noteAnswer(response.request());
      this.watched?.locator?.scripts.note(response);
    });
    this.#keepRouted(context);
    const { stress, locator } = this.watched ?? {};
    if (stress?.condition === 'race' && stress.compares) locator?.finishBeforeClose(context, stress.compares);
    const { newPage } = context;
    context.newPage = async (): Promise<Page> => {
      const page = await newPage.call(context);
      await this.#prepare(page);
      return page;
    };
    this.#underway?.allowance?.stretchActions(context);
    await this.#align(context);
  }

  /** Nothing unless the attempt has requests late. */
  get #routedRequests(): StressedAttempt['requests'] {
    const { stress, requests } = this.#underway ?? {};
    return stress?.condition === 'network' || (stress?.condition === 'race' && touches(stress.late, 'requests'))
      ? requests
      : undefined;
  }

  /** A test that removes its own routes removes Kiln's with them. */
  #keepRouted(context: BrowserContext): void {
    const { unrouteAll } = context;
    context.unrouteAll = async (options): Promise<void> => {
      const done = unrouteAll.call(context, options);
      if (this.#contexts.get(context)?.routed) {
        await done;
        await unseen(context, () => context.route(EVERY_URL, passOn)).catch(() => {});
      }
      return done;
    };
  }

  async #align(context: BrowserContext): Promise<void> {
    const state = this.#contexts.get(context);
    const routed = this.#routedRequests !== undefined;
    const changes = state !== undefined && state.routed !== routed;
    if (state) state.routed = routed;
    await Promise.allSettled([
      changes &&
        unseen<unknown>(context, () =>
          routed ? context.route(EVERY_URL, passOn) : context.unroute(EVERY_URL, passOn),
        ),
      routed && this.#pages.askBeforeRequests(context, () => this.#routedRequests),
      this.#pages.align(context),
      ...context.pages().map((page) => this.#prepare(page)),
    ]);
  }

  get releasingHolder(): StressedAttempt['holder'] {
    return this.#underway?.holder?.releasesForTest ? this.#underway.holder : undefined;
  }

  async #prepare(page: Page): Promise<void> {
    const [underway, holder] = [this.#underway, this.releasingHolder];
    if (holder) holder.hearsOfLooks = await tapFailedLooks(page, () => this.releasingHolder);
    const rate = underway?.stress?.condition === 'cpu' ? underway.stress.rate : 1;
    if ((await throttle(page, rate)) && underway) underway.applied = true;
  }
}

/** It makes every request a routed one. They wait on their way out, whichever route has answered them. */
async function passOn(route: Route): Promise<void> {
  // The page may have closed meanwhile.
  await route.fallback().catch(() => {});
}
