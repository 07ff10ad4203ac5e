// Pins the clock or the random numbers of a worker and its pages, from before it loads a spec.
import type { BrowserContext } from '@playwright/test';
import { relativePath } from '../../../../../lib/files/paths.js';
import { type Draw, type Pins, type PinsUsed, type Seed, seededNumber } from '../../../../../lib/stress/pins.js';
import { pinScript, workerClockScript } from '../../../page/page-script.js';
import { moveClock, type PinReport } from '../../../page/pins.js';
import { mayDependOnClock, ServerClock } from '../../../server-clock/server-clock.js';
import { unseen } from '../delays/calls.js';
import { LineLocator } from '../places/line-locator.js';
import { callingLine, isCalledBySuite } from './callers.js';

const BINDING = '__kilnPins';
/** A page asks for the script of a web worker with this in its query. */
const WORKER_MARK = '__kilnClock';
const ANSWERS = /^(document|xhr|fetch|eventsource)$/;
const realNow = Date.now;

export class PinnedWorker {
  readonly #pins: Pins;
  readonly #configDir: string;
  readonly #draws = new Map<string, Draw>();
  readonly #turns = new Map<string, number>();
  readonly #servers = new ServerClock();
  #offsetMs = 0;
  #readsClock = false;
  /** Whether the attempt has yet to see the time. Until then, a browser that is slow to start uses none of it. */
  #isAtStart = true;
  #timeZone: string | undefined;

  constructor(pins: Pins, configDir: string) {
    this.#pins = pins;
    this.#configDir = configDir;
    if (pins.clock) moveClock(() => (isCalledBySuite() ? this.#readOffset() : 0));
    if (pins.seed) this.#seedNumbers(pins.seed);
  }

  begin(): void {
    this.#isAtStart = true;
    // A request may come before anything has read the clock.
    if (this.#pins.withServers) this.#servers.share(Date.parse(this.#pins.clock ?? '') - realNow());
  }

  async adopt(context: BrowserContext): Promise<void> {
    const { clock, seed } = this.#pins;
    const locator = seed && !seed.at ? this.#locatorFor(context) : undefined;
    const hear = (_: unknown, report: PinReport): void => {
      if ('hasSharedWorker' in report) this.#servers.noteAnswer();
      else if (report.place === undefined) [this.#readsClock, this.#timeZone] = [true, report.timeZone];
      else if (!this.#draws.has(report.place)) {
        const draw: Draw = { place: report.place };
        this.#draws.set(draw.place, draw);
        locator?.locate(draw, report.stack, context);
      }
    };
    await unseen(context, () => context.exposeBinding(BINDING, hear));
    const offsetMs = clock ? this.#offset() : undefined;
    if (offsetMs !== undefined) await this.#followClocks(context, offsetMs);
    const script = pinScript(BINDING, { offsetMs, seed, workerMark: WORKER_MARK });
    await unseen(context, () => context.addInitScript(script));
  }

  end(): PinsUsed {
    this.#turns.clear();
    const timeZone = this.#timeZone ?? new Intl.DateTimeFormat().resolvedOptions().timeZone ?? 'UTC';
    return {
      readsClock: this.#readsClock,
      timeZone,
      meetsRealTime: this.#servers.end(),
      draws: [...this.#draws.values()],
    };
  }

  /** No script for pages reaches a web worker, so its own script is loaded by one that first moves the clock. */
  async #followClocks(context: BrowserContext, offsetMs: number): Promise<void> {
    context.on('serviceworker', () => this.#servers.noteAnswer());
    context.on('response', (response) => {
      const [url, isOfServer] = [response.url(), mayDependOnClock(Object.keys(response.headers()))];
      // A route of the test's own may have passed a worker's script on to the server.
      if (url.includes(WORKER_MARK) && response.headers().date) this.#servers.noteAnswer();
      else if (isOfServer && ANSWERS.test(response.request().resourceType()))
        this.#servers.noteAnswer(new URL(url).port);
    });
    await unseen(context, () =>
      context.route(new RegExp(`[?&]${WORKER_MARK}=\\w+$`), (route) =>
        route.fulfill({ contentType: 'text/javascript', body: workerClockScript(route.request().url(), offsetMs) }),
      ),
    );
  }

  #offset(): number {
    if (!this.#isAtStart) return this.#offsetMs;
    this.#offsetMs = Date.parse(this.#pins.clock ?? '') - realNow();
    if (this.#pins.withServers) this.#servers.share(this.#offsetMs);
    this.#isAtStart = false;
    return this.#offsetMs;
  }

  #readOffset(): number {
    this.#readsClock = true;
    return this.#offset();
  }

  #seedNumbers({ value, at }: Seed): void {
    const { random } = Math;
    Math.random = (): number => {
      const caller = isCalledBySuite() && callingLine();
      if (!caller) return random();
      const place = `${relativePath(this.#configDir, caller.file)}:${caller.line}`;
      const turn = this.#turns.get(place) ?? 0;
      this.#turns.set(place, turn + 1);
      this.#draws.set(place, { place });
      return !at || at.includes(place) ? seededNumber(value, place, turn) : random();
    };
  }

  #locatorFor(context: BrowserContext): LineLocator {
    const locator = new LineLocator(this.#configDir, () => () => {});
    context.on('response', (response) => locator.scripts.note(response));
    locator.finishBeforeClose(context);
    return locator;
  }
}
