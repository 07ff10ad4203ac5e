import type { Request } from '@playwright/test';
import { RequestNames } from '../../../../../lib/stress/stress.js';
import { AWAITED_DOCUMENT, type Moment } from '../../../../../lib/stress/trace.js';
import type { ServerCall } from './calls.js';
import type { WatchedAttempt } from './watched-attempt.js';

const NAVIGATION = /^Frame\.goto$|^Page\.(reload|goBack|goForward)$/;
const MAX_OCCURRENCE = 200;
/** How many requests to one address may be late one after another, in one step of the test. Polling has more. */
const MAX_IN_A_ROW = 3;
const BURST_MS = 400;

/** Notes the requests of an attempt, and says which have to wait. */
export class LateRequests {
  readonly #attempt: WatchedAttempt;
  readonly #names = new RequestNames(MAX_OCCURRENCE);
  readonly #moments = new WeakMap<Request, Moment>();
  readonly #addresses = new Map<string, { step: number; inARow: number; atMs: number }>();
  /** The frames and pages that the test is navigating. */
  readonly #navigating = new Set<unknown>();

  constructor(attempt: WatchedAttempt) {
    this.#attempt = attempt;
  }

  during(call: ServerCall, sent: Promise<unknown>): Promise<unknown> {
    if (!NAVIGATION.test(call.method)) return sent;
    this.#navigating.add(call.target);
    return sent.finally(() => this.#navigating.delete(call.target));
  }

  begin(request: Request): void {
    if (!/^https?:/.test(request.url())) return;
    const name = this.#names.add(request.method(), request.url());
    const detail = this.#isAwaited(request) ? AWAITED_DOCUMENT : request.resourceType();
    this.#moments.set(request, this.#attempt.note({ kind: 'request', name }, detail));
  }

  end(request: Request): void {
    const moment = this.#moments.get(request);
    if (moment) moment.endMs = this.#attempt.timeOf();
  }

  async hold(request: Request): Promise<void> {
    const moment = this.#moments.get(request);
    if (!moment || moment.detail === AWAITED_DOCUMENT || !this.#attempt.isLate(moment)) return;
    const address = moment.name.replace(/ #\d+$/, '');
    const step = this.#attempt.steps.length;
    const last = this.#addresses.get(address);
    // Those of one burst wait side by side, which costs the time once.
    if (!last || moment.atMs - last.atMs > BURST_MS) {
      const inARow = last?.step === step ? last.inARow + 1 : 1;
      if (inARow > MAX_IN_A_ROW) return;
      this.#addresses.set(address, { step, inARow, atMs: moment.atMs });
    }
    await this.#attempt.hold(moment);
  }

  #isAwaited(request: Request): boolean {
    if (!request.isNavigationRequest() || this.#navigating.size === 0) return false;
    try {
      const frame = request.frame();
      return this.#navigating.has(frame) || (!frame.parentFrame() && this.#navigating.has(frame.page()));
    } catch {
      // The first request of a popup has no frame yet.
      return false;
    }
  }
}
