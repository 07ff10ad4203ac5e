import type { Request } from '@playwright/test';
import { RequestNames } from '../../../../../lib/stress/stress.js';
import { AWAITED_DOCUMENT, MODULE, type Moment } from '../../../../../lib/stress/trace.js';
import type { ServerCall } from './calls.js';
import type { WatchedAttempt } from './watched-attempt.js';

const NAVIGATION = /^Frame\.goto$|^Page\.(reload|goBack|goForward)$/;
/** How many requests to one address may be late one after another, in one step of the test. Polling has more. */
const MAX_IN_A_ROW = 3;
const BURST_MS = 400;

/** Notes the requests of an attempt, and says which have to wait. */
export class LateRequests {
  readonly #attempt: WatchedAttempt;
  readonly #names = new RequestNames();
  readonly #moments = new WeakMap<Request, Moment>();
  readonly #addresses = new Map<string, { step: number; inARow: number; atMs: number }>();
  readonly #byUrl = new Map<string, { type?: string; passedOn: Moment[] }>();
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
    // A browser fetches a module with CORS, and a classic script without.
    const isModule = request.resourceType() === 'script' && 'origin' in request.headers();
    const detail = this.#isAwaited(request) ? AWAITED_DOCUMENT : isModule ? MODULE : request.resourceType();
    const moment = this.#attempt.note({ kind: 'request', name }, detail);
    this.#moments.set(request, moment);
    this.#noteType(request, moment);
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

  /** A service worker passes any request on as a fetch. Its real type is that of the page's, which may be heard of later. */
  #noteType(request: Request, moment: Moment): void {
    const known = this.#byUrl.get(request.url()) ?? { passedOn: [] };
    if (request.serviceWorker()) known.passedOn.push(moment);
    else if (moment.detail !== AWAITED_DOCUMENT) known.type = moment.detail;
    for (const each of known.passedOn) each.detail = known.type ?? each.detail;
    this.#byUrl.set(request.url(), known);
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
