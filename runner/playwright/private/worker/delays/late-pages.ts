import type { BrowserContext, Page } from '@playwright/test';
import { fieldOf } from '../../../../../lib/field-of.js';
import type { PageReport } from '../../../page/page-kit.js';
import { callerScript, pageScript, requestScript } from '../../../page/page-script.js';
import { type ServerCall, unseen } from './calls.js';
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
  /** The script that each context's new documents get last. */
  readonly #scripts = new WeakMap<BrowserContext, string>();
  readonly #asking = new WeakSet<BrowserContext>();
  readonly #tellingCallers = new WeakSet<BrowserContext>();
  /** Calls that are waiting for a frame, with the times they began. */
  readonly #drawing = new Map<ServerCall, number>();
  #heldFrames = new AbortController();

  begin(attempt: WatchedAttempt | undefined): void {
    this.#attempt = attempt;
  }

  /** Gives a context's pages the plan of the current attempt. */
  async align(context: BrowserContext): Promise<void> {
    const stress = this.#attempt?.stress.condition === 'race' ? this.#attempt.stress : undefined;
    const before = this.#scripts.get(context);
    if (!before && (!stress || stress.barePages)) return;
    const script = pageScript(BINDING, {
      delayMs: stress?.delayMs ?? 0,
      late: stress?.late ?? [],
      locates: stress?.locates,
    });
    this.#scripts.set(context, script);
    const hear = (_: unknown, text: string): Promise<void> => this.#hear(context, JSON.parse(text));
    await Promise.all([
      before ?? unseen(context, () => context.exposeBinding(BINDING, hear)),
      before === script || unseen(context, () => context.addInitScript(script)),
      runInOpenPages(context, script),
      this.#tellRequestCallers(context),
    ]);
  }

  /** Notes what the browser itself tells of a page, which does not depend on the script. */
  follow(page: Page): void {
    page.on('worker', () => {
      if (this.#attempt) this.#attempt.hasWorkers = true;
    });
    page.on('websocket', (socket) => socket.on('framereceived', () => this.#attempt && this.#attempt.socketMessages++));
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

  async #hear(context: BrowserContext, { sightings, skipped, hasFakeClock }: PageReport): Promise<void> {
    const attempt = this.#attempt;
    if (!attempt) return;
    attempt.hasFakeClock ||= hasFakeClock;
    for (const [kind, count] of skipped) attempt.noteNotHeld(kind, count);
    const holds = sightings.map(({ kind, name, detail, at, lateMs, pressedAt, stack }) => {
      const moment = attempt.note({ kind, name }, detail, at);
      if (stack) attempt.locator?.locate(moment, stack, context);
      if (lateMs === 0) return undefined;
      if (pressedAt === undefined) return attempt.hold(moment);
      // A click needs no frame once the pointer is down, so what it causes can be late.
      const isNeeded = [...this.#drawing.values()].some((beganAt) => pressedAt < beganAt);
      return isNeeded ? attempt.noteNotHeld(kind) : attempt.hold(moment, this.#heldFrames.signal);
    });
    await Promise.all(holds);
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
