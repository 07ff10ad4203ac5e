import { fieldOf } from '../../../../../lib/field-of.js';
import { numbered, type RaceKind } from '../../../../../lib/stress/thing.js';
import { ACTION, type TestStep } from '../../../../../lib/stress/trace.js';
import type { Viewer } from '../views/viewer.js';
import type { ServerCall } from './calls.js';
import type { Holder } from './holder.js';
import type { WatchedAttempt } from './watched-attempt.js';

const STEP =
  /^(Frame|ElementHandle|JSHandle)\.(?!dispose|__)|^Page\.(keyboard|mouse|touchscreen|go|reload|setViewportSize|emulateMedia|screenshot|expectScreenshot|consoleMessages|pageErrors|requests)/;
const READ =
  /\.(expect|is[A-Z]|inner|inputValue|textContent|getAttribute|content$|title|query|eval|aria|boundingBox|screenshot|waitForSelector|waitForFunction|consoleMessages|pageErrors|requests)/;
const TYPING = /\.(type|keyboardType)$/;
/** A pause keeps these back. What the test's routes and listeners answer meanwhile is part of the page's work. */
const IN_ORDER = /^(Frame|ElementHandle|JSHandle|Page|BrowserContext)\./;
/** A line that runs more often than this is a loop that polls. */
const MAX_OCCURRENCES = 200;

/** Notes the steps of a test, and pauses it around them as a busy worker would. Calls still go out in their order. */
export class LateTest {
  readonly #attempt: WatchedAttempt;
  readonly #holder: Holder;
  readonly #viewer: Viewer | undefined;
  /** The reads since the last input. One that comes again is a poll. */
  readonly #reads = new Set<string>();
  readonly #counts = new Map<string, number>();
  /** Waits for an event, by their ids. */
  readonly #waits = new Map<unknown, TestStep>();
  /** `locator.evaluate` and its like first look their element up, and then act on it. */
  readonly #lookedUp = new WeakMap<object, TestStep>();
  /** While it is there, no call goes out. */
  #pausing: Promise<void> | undefined;
  /** The gap between two steps gets one pause, though it has two names. */
  #hasJustPaused = false;

  constructor(attempt: WatchedAttempt, holder: Holder, viewer?: Viewer) {
    this.#viewer = viewer;
    this.#holder = holder;
    this.#attempt = attempt;
  }

  /** `send` is how the call goes out. */
  async around(call: ServerCall, send: ServerCall['send']): Promise<unknown> {
    if (call.method.endsWith('.__waitInfo__')) {
      this.#onWait(call);
      return send();
    }
    const isStep = STEP.test(call.method);
    const begun = isStep ? this.#begin(call) : undefined;
    const step = begun ?? (isStep ? this.#lookedUp.get(Object(call.target)) : undefined);
    if (begun && READ.test(call.method)) this.#keepCallsBack(this.#pause('beforeRead', begun, !this.#hasJustPaused));
    if (this.#pausing && call.origin && IN_ORDER.test(call.method)) await this.#pausing;
    if (!step) return send();

    if (begun && this.#viewer) await this.#viewer.beforeStep(begun, call);
    if (begun) await this.#holder.beforeStep(begun, { isPolling: this.#isPolling(call, begun) });

    this.#hasJustPaused = false;
    this.#attempt.traffic?.noteCall(call, step);
    if (begun) begun.atMs = this.#attempt.timeOf();
    const result = await (TYPING.test(call.method) ? this.#type(call, step, send) : send()).finally(() => {
      step.endMs = this.#attempt.timeOf();
    });
    this.#lookedUp.delete(Object(call.target));
    const element = call.method === 'Frame.waitForSelector' && fieldOf(result, 'element', '_object');
    if (element && !/waitFor/.test(step.call)) this.#lookedUp.set(element, step);
    else await Promise.all([this.#holder.afterStep(step), this.#pause('afterAction', step)]);
    return result;
  }

  #isPolling({ method, params, origin }: ServerCall, step: TestStep): boolean {
    if (ACTION.test(step.call)) this.#reads.clear();
    if (!READ.test(method) || step.call === 'expect' || !this.#holder.releasesForTest) return false;
    const read = JSON.stringify([method, params, origin?.stack]);
    return this.#reads.size === this.#reads.add(read).size;
  }

  #begin({ origin, method }: ServerCall): TestStep | undefined {
    const specFile = this.#attempt.info.file;
    const [place, caller] = [origin?.stack[0], origin?.stack.findLast(({ file }) => file === specFile)].map(
      (frame) => frame && this.#attempt.nameOf(frame),
    );
    if (!origin || !place) return undefined;
    const count = (this.#counts.get(place) ?? 0) + 1;
    this.#counts.set(place, count);
    if (count > MAX_OCCURRENCES) return undefined;
    const call = /^Frame\.expect|^Page\.expect/.test(method) ? 'expect' : origin.apiName || method;
    return this.#attempt.noteStep({
      name: numbered(place, count),
      call,
      ...(caller && caller !== place && { caller }),
    });
  }

  /** Such a wait ends inside the worker, so the pause after it falls on the next call. */
  #onWait(call: ServerCall): void {
    const [id, phase] = [fieldOf(call.params, 'waitId'), fieldOf(call.params, 'phase')];
    const step = phase === 'before' ? this.#begin(call) : this.#waits.get(id);
    if (step) this.#waits.set(id, step);
    if (step && phase === 'before') void this.#holder.beforeStep(step, { isPolling: false });
    if (!step || phase !== 'after') return;
    step.endMs = this.#attempt.timeOf();
    void this.#holder.afterStep(step);
    this.#keepCallsBack(this.#pause('afterAction', step, !this.#hasJustPaused));
  }

  /** One pause is enough to split a text, and a long one must not take minutes. */
  async #type(call: ServerCall, step: TestStep, send: ServerCall['send']): Promise<unknown> {
    const keys = [...String(fieldOf(call.params, 'text'))];
    const thing = { kind: 'insideAction', name: step.name } as const;
    if (keys.length < 2) return send();
    const moment = this.#attempt.note(thing);
    const frame = fieldOf(call.target, '_frame') ?? call.target;
    const page = call.method.startsWith('Page.') ? call.target : fieldOf(frame, '_page');
    if (!page || !this.#attempt.isLate(thing)) return send();
    const result = await send({ params: { ...Object(call.params), text: keys.slice(0, -1).join('') } });
    moment.atMs = this.#attempt.timeOf();
    await this.#holder.pause(moment);
    await call.sendOwn(page, 'keyboardType', { text: keys.at(-1), delay: fieldOf(call.params, 'delay') });
    return result;
  }

  #pause(kind: RaceKind, { name }: TestStep, isNeeded = true): Promise<void> | undefined {
    const moment = this.#attempt.note({ kind, name });
    if (!isNeeded || this.#pausing || !this.#attempt.isLate(moment)) return undefined;
    return this.#holder.pause(moment).then(() => {
      this.#hasJustPaused = true;
    });
  }

  #keepCallsBack(pause: Promise<void> | undefined): void {
    if (!pause) return;
    this.#pausing = pause.then(() => {
      this.#pausing = undefined;
    });
  }
}
