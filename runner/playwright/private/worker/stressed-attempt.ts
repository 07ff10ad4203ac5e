import type { Request, TestInfo } from '@playwright/test';
import { fieldOf } from '../../../../lib/field-of.js';
import type { Stress } from '../../../../lib/stress/stress.js';
import type { Exposure } from '../../channels/worker-channel.js';
import type { ServerCall } from './delays/calls.js';
import { Holder } from './delays/holder.js';
import { Impatience } from './delays/impatience.js';
import type { LatePages } from './delays/late-pages.js';
import { LateRequests } from './delays/late-requests.js';
import { LateRoutedSockets } from './delays/late-routed-sockets.js';
import { LateTest } from './delays/late-test.js';
import { Quiet } from './delays/quiet.js';
import type { StoppedClock } from './delays/stopped-clock.js';
import { WatchedAttempt } from './delays/watched-attempt.js';
import { shortestTimeoutOf, TimeAllowance } from './time-allowance.js';
import { Viewer } from './views/viewer.js';

const ROUTE_ANSWER = /^Route\.(continue|fulfill|abort)$/;

/** A slow CPU makes nothing late, so such an attempt is watched only to end it early. */
export function needsWatching({ condition, patience }: Stress): boolean {
  return condition !== 'cpu' || patience !== undefined;
}

/** What is done to the calls and requests of one attempt. */
export class StressedAttempt {
  readonly stress: Stress | undefined;
  readonly allowance: TimeAllowance | undefined;
  readonly watched: WatchedAttempt | undefined;
  readonly holder: Holder | undefined;
  readonly requests: LateRequests | undefined;
  applied = false;
  readonly #test: LateTest | undefined;
  readonly #sockets: LateRoutedSockets | undefined;
  readonly #viewer: Viewer | undefined;
  readonly #impatience: Impatience | undefined;

  /** Without a clock to stop, nothing is made late: its delay would count against the test. */
  constructor(info: TestInfo, stress: Stress | undefined, clock: StoppedClock | undefined, pages: LatePages) {
    this.stress = stress;
    if (stress?.condition === 'cpu' && !stress.keepsTimeouts) this.allowance = new TimeAllowance(info, stress.rate);
    // A slow network would break a short timeout that is written into a call. A race is about order alone.
    if (clock) clock.runsOnBelowMs = () => (stress?.condition === 'network' ? shortestTimeoutOf(info) : 0);
    if (!stress || !needsWatching(stress) || !clock) return;
    this.watched = new WatchedAttempt(info, stress, clock);
    this.holder = new Holder(this.watched, new Quiet(this.watched, pages));
    if (stress.condition === 'race' && stress.views) this.#viewer = new Viewer(stress.views, this.watched, this.holder);
    this.#test = new LateTest(this.watched, this.holder, this.#viewer);
    this.requests = new LateRequests(this.watched, this.holder);
    this.#sockets = new LateRoutedSockets(this.watched, this.holder);
    this.#impatience = new Impatience(this.watched, clock);
    this.applied = stress.condition === 'race';
  }

  async around(call: ServerCall, send: ServerCall['send']): Promise<unknown> {
    const { requests, watched } = this;
    if (!requests || !watched || !this.#test) return send();
    watched.callsServer ||= call.method === 'APIRequestContext.fetch' && call.origin !== undefined;
    const turn = this.#sockets?.turnOf(call) ?? watched.locator?.turnOf(call);
    if (turn) await turn;
    const requestOf = ROUTE_ANSWER.test(call.method) && fieldOf(call.target, 'request');
    if (typeof requestOf === 'function' && watched.stress.condition !== 'cpu') {
      const request: Request = requestOf.call(call.target);
      this.applied = true;
      await requests.hold(request);
    }
    const sent = this.#test.around(call, (change) =>
      requests.during(call, send({ ...change, extraMs: watched.extraMsFor(call) })),
    );
    // Its context may outlive the test, and then no call follows the last step.
    return watched.locator ? sent.finally(() => watched.locator?.turnOf(call)) : sent;
  }

  end(): Exposure {
    this.allowance?.end();
    this.#impatience?.end();
    this.holder?.end();
    const unsaid = {
      patience: undefined,
      keepsWorker: undefined,
      locates: undefined,
      compares: undefined,
      views: undefined,
    };
    const stress = this.applied && this.stress ? { ...this.stress, ...unsaid } : undefined;
    const { longest, skippedMs = 0 } = this.#impatience ?? {};
    const added = { ...longest, wasCutShort: skippedMs > 0, viewed: this.#viewer?.viewed };
    return { stress, trace: this.watched && { ...this.watched.end(), ...added } };
  }
}
