import type { Request } from '@playwright/test';
import { RequestNames } from '../../../../../lib/stress/request-names.js';
import { AWAITED_DOCUMENT, isData, MODULE, type Moment } from '../../../../../lib/stress/trace.js';
import type { ServerCall } from './calls.js';
import type { Holder } from './holder.js';
import type { WatchedAttempt } from './watched-attempt.js';

const NAVIGATION = /^Frame\.goto$|^Page\.(reload|goBack|goForward)$/;

/** Notes the requests of an attempt, and says which have to wait. */
export class LateRequests {
  readonly #attempt: WatchedAttempt;
  readonly #holder: Holder;
  readonly #names: RequestNames;
  readonly #moments = new WeakMap<Request, Moment>();
  readonly #byUrl = new Map<string, { type?: string; passedOn: Moment[]; wasHeldAtStart?: boolean }>();
  /** By method and URL, those that a page has asked to start and the browser has yet to tell of. */
  readonly #asked = new Map<string, Moment[]>();
  /** Those that have come to where Kiln can hold them. */
  readonly #reached = new WeakSet<Moment>();
  /** The frames and pages that the test is navigating. */
  readonly #navigating = new Set<unknown>();

  constructor(attempt: WatchedAttempt, holder: Holder) {
    this.#holder = holder;
    this.#attempt = attempt;
    this.#names = new RequestNames(attempt.stress);
  }

  during(call: ServerCall, sent: Promise<unknown>): Promise<unknown> {
    if (!NAVIGATION.test(call.method)) return sent;
    this.#navigating.add(call.target);
    return sent.finally(() => this.#navigating.delete(call.target));
  }

  begin(request: Request): void {
    if (!/^https?:/.test(request.url())) return;
    // A browser fetches a module with CORS, and a classic script without.
    const isModule = request.resourceType() === 'script' && 'origin' in request.headers();
    const detail = this.#isAwaited(request) ? AWAITED_DOCUMENT : isModule ? MODULE : request.resourceType();
    const asked = request.serviceWorker() ? undefined : this.#asked.get(`${request.method()} ${request.url()}`);
    const moment = asked?.shift() ?? this.#note(request.method(), request.url(), detail);
    this.#moments.set(request, moment);
    this.#attempt.hasServiceWorker ||= request.serviceWorker() !== null;
    this.#noteType(request, moment);
    this.#attempt.traffic?.noteRequest(request, moment);
    if (isData(moment) && !request.serviceWorker())
      this.#attempt.callers?.noteRequest(request.method(), request.url(), moment);
  }

  noteAnswer(request: Request): void {
    const moment = this.#moments.get(request);
    if (!moment) return;
    moment.answeredMs = this.#attempt.timeOf();
    this.#holder.afterAnswer(moment);
  }

  noteFailure(request: Request): void {
    const moment = this.#moments.get(request);
    if (moment) moment.endMs = this.#attempt.timeOf();
  }

  /** The browser tells of every request, routed or not, so this is where one that should have waited shows. */
  end(request: Request): void {
    const moment = this.#moments.get(request);
    if (!moment) return;
    moment.endMs = this.#attempt.timeOf();
    // Its page may be gone by now.
    this.#attempt.traffic?.readAnswer(request).catch(() => {});
    const ways = [moment, ...(this.#byUrl.get(request.url())?.passedOn ?? [])];
    const couldWait = request.redirectedFrom() !== null || ways.some((each) => this.#reached.has(each));
    if (couldWait || moment.detail === AWAITED_DOCUMENT || !this.#attempt.isLate(moment)) return;
    moment.escaped = true;
    this.#attempt.noteNotHeld('request');
  }

  /** For a request that a route has answered or let through. None waits twice. */
  async hold(request: Request): Promise<void> {
    const moment = this.#moments.get(request);
    if (!moment || this.#reached.has(moment)) return;
    this.#reached.add(moment);
    if (!(request.serviceWorker() && this.#byUrl.get(request.url())?.wasHeldAtStart)) await this.#hold(moment);
  }

  /** For a request that a page is about to start, and that a service worker may answer. */
  async holdAtStart(method: string, url: string, type: string): Promise<void> {
    if (!/^https?:/.test(url)) return;
    this.#attempt.hasServiceWorker = true;
    const moment = this.#note(method, url, type);
    this.#asked.set(`${method} ${url}`, [...(this.#asked.get(`${method} ${url}`) ?? []), moment]);
    this.#byUrl.set(url, { passedOn: [], ...this.#byUrl.get(url), wasHeldAtStart: this.#attempt.isLate(moment) });
    this.#reached.add(moment);
    await this.#hold(moment);
  }

  #note(method: string, url: string, detail: string): Moment {
    return this.#attempt.note({ kind: 'request', ...this.#names.add(method, url) }, detail);
  }

  async #hold(moment: Moment): Promise<void> {
    if (moment.detail !== AWAITED_DOCUMENT && this.#attempt.isLate(moment)) await this.#holder.hold(moment);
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
