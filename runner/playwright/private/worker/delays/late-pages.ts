import type { BrowserContext, Frame, Page } from '@playwright/test';
import { fieldOf } from '../../../../../lib/field-of.js';
import type { PageReport } from '../../../page/page-kit.js';
import { busyScript, callerScript, pageScript, requestScript } from '../../../page/page-script.js';
import { type ServerCall, unseen } from './calls.js';
import type { Holder } from './holder.js';
import type { LateRequests } from './late-requests.js';
import type { WatchedAttempt } from './watched-attempt.js';

const BINDING = '__kilnSaw';
const REQUEST_BINDING = '__kilnAsks';
const CALLER_BINDING = '__kilnCalled';
/** Playwright lets the browser draw before or during these, so whatever was due in a frame has happened. */
const NEEDS_FRAME =
  /\.(click|dblclick|tap|hover|check|uncheck|dragAndDrop|drop|scrollIntoViewIfNeeded|waitForElementState|screenshot|expectScreenshot|mouseMove|mouseWheel)$/;

/** The worker's end of the script that makes things late inside pages, in every frame and popup of a context. */
export class LatePages {
  #attempt: WatchedAttempt | undefined;
  #holder: Holder | undefined;
  readonly #pages = new Set<Page>();
  /** The script that each context's new documents get last. */
  readonly #scripts = new WeakMap<BrowserContext, string>();
  readonly #asking = new WeakSet<BrowserContext>();
  readonly #tellingCallers = new WeakSet<BrowserContext>();
  /** Calls that are waiting for a frame, with the times they began. */
  readonly #drawing = new Map<ServerCall, number>();
  #heldFrames = new AbortController();

  begin(attempt?: WatchedAttempt, holder?: Holder): void {
    this.#attempt = attempt;
    this.#holder = holder;
  }

  /** 0 if they are all quiet. */
  async busyForMs(horizonMs: number, longestMs: number): Promise<number> {
    const script = busyScript(BINDING, horizonMs, longestMs);
    // A frame with no address has no document yet, and would not answer.
    const frames = [...this.#pages].flatMap((page) => page.frames()).filter((frame) => frame.url() !== '');
    // One that fails to answer is between two documents.
    const ask = (frame: Frame): Promise<unknown> => unseen(frame, () => frame.evaluate(script)).catch(() => 1);
    return Math.max(0, ...(await Promise.all(frames.map(ask))).map((ms) => Number(ms) || 0));
  }

  /** Gives a context's pages the plan of the current attempt. */
  async align(context: BrowserContext): Promise<void> {
    const stress = this.#attempt?.stress.condition === 'race' ? this.#attempt.stress : undefined;
    const before = this.#scripts.get(context);
    if (!before && (!stress || stress.barePages)) return;
    const script = pageScript(BINDING, {
      delayMs: stress?.delayMs ?? 0,
      late: stress?.late ?? [],
      onTime: stress?.onTime,
      schedule: stress?.schedule,
      locates: stress?.locates,
    });
    this.#scripts.set(context, script);
    const hear = ({ frame }: { frame: Frame }, text: string): Promise<boolean> => this.#hear(frame, JSON.parse(text));
    await Promise.all([
      before ?? unseen(context, () => context.exposeBinding(BINDING, hear)),
      before === script || unseen(context, () => context.addInitScript(script)),
      runInOpenPages(context, script),
      this.#tellRequestCallers(context),
    ]);
  }

  /** Notes what the browser itself tells of a page, which does not depend on the script. */
  follow(page: Page): void {
    this.#pages.add(page);
    page.on('close', () => this.#pages.delete(page));
    page.on('worker', () => {
      if (this.#attempt) this.#attempt.hasWorkers = true;
    });
    page.on('websocket', (socket) =>
      socket.on('framereceived', () => {
        if (!this.#attempt) return;
        this.#attempt.socketMessages++;
        this.#attempt.lastSocketMessageMs = this.#attempt.timeOf();
      }),
    );
  }

  /** Has a context's pages ask before each request that a service worker may answer. */
  async askBeforeRequests(context: BrowserContext, requests: () => LateRequests | undefined): Promise<void> {
    const stress = this.#attempt?.stress;
    if (this.#asking.has(context) || (stress?.condition === 'race' && stress.barePages)) return;
    this.#asking.add(context);
    const hear = (_: unknown, method: string, url: string, type: string): unknown =>
      requests()?.holdAtStart(method, url, type);
    await install(context, requestScript(REQUEST_BINDING), REQUEST_BINDING, hear);
  }

  async #tellRequestCallers(context: BrowserContext): Promise<void> {
    if (!this.#attempt?.callers || this.#tellingCallers.has(context)) return;
    this.#tellingCallers.add(context);
    const hear = (_: unknown, method: string, url: string, stack: string): unknown =>
      this.#attempt?.callers?.noteCaller(method, url, stack, context);
    await install(context, callerScript(CALLER_BINDING), CALLER_BINDING, hear);
  }

  during(call: ServerCall, sent: Promise<unknown>): Promise<unknown> {
    if (call.method.startsWith('BrowserContext.clock') && this.#attempt) this.#attempt.hasFakeClock = true;
    const looksAtViewport = fieldOf(call.params, 'expression') === 'to.be.in.viewport';
    if (!looksAtViewport && !NEEDS_FRAME.test(call.method)) return sent;
    this.#drawing.set(call, Date.now());
    this.#heldFrames.abort();
    this.#heldFrames = new AbortController();
    return sent.finally(() => this.#drawing.delete(call));
  }

  /** Resolves when the late thing in the report is released: to true if that is because Playwright needs a frame. */
  async #hear(frame: Frame, { sightings, hasFakeClock }: PageReport): Promise<boolean> {
    const [attempt, holder, { signal }] = [this.#attempt, this.#holder, this.#heldFrames];
    if (!attempt || !holder) return false;
    attempt.hasFakeClock ||= hasFakeClock;
    const holds = sightings.map(({ kind, name, detail, at, isLate, line, pressedAt, stack }) => {
      const moment = attempt.note({ kind, name }, detail, at);
      if (stack) attempt.locator?.locate(moment, stack, frame.page().context());
      if (!isLate) return undefined;
      // No event stays in its queue through the frames that the next click waits for.
      const terms = {
        line: line ? `${fieldOf(frame, '_guid')} ${line}` : undefined,
        ...(kind === 'event' && { signal }),
      };
      if (pressedAt === undefined) return holder.hold(moment, terms);
      // A click needs no frame once the pointer is down, so what it causes can be late.
      const isNeeded = [...this.#drawing.values()].some((beganAt) => pressedAt < beganAt);
      if (isNeeded) attempt.noteNotHeld(kind);
      return isNeeded || holder.hold(moment, { signal }).then(() => signal.aborted);
    });
    return (await Promise.all(holds)).includes(true);
  }
}

function install(
  context: BrowserContext,
  script: string,
  binding: string,
  hear: (source: unknown, ...args: string[]) => unknown,
): Promise<unknown> {
  return Promise.all([
    unseen(context, () => context.exposeBinding(binding, hear)),
    unseen(context, () => context.addInitScript(script)),
    runInOpenPages(context, script),
  ]);
}

function runInOpenPages(context: BrowserContext, script: string): Promise<unknown> {
  const frames = context.pages().flatMap((page) => page.frames());
  return Promise.allSettled(frames.map((frame) => unseen(frame, () => frame.evaluate(script))));
}
