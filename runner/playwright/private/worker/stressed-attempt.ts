import { setTimeout as sleep } from 'node:timers/promises';
import type { Request, TestInfo } from '@playwright/test';
import { fieldOf } from '../../../../lib/field-of.js';
import { delayOf, RequestNames, type Stress } from '../../../../lib/stress/stress.js';
import type { Exposure } from '../../channels/worker-channel.js';
import type { ServerCall } from './delays/calls.js';
import { LateRequests } from './delays/late-requests.js';
import { LateTest } from './delays/late-test.js';
import type { StoppedClock } from './delays/stopped-clock.js';
import { WatchedAttempt } from './delays/watched-attempt.js';
import { TimeAllowance } from './time-allowance.js';

const ROUTE_ANSWER = /^Route\.(continue|fulfill|abort)$/;

/** What is done to the calls and requests of one attempt. With no stress, its requests are only named. */
export class StressedAttempt {
  readonly stress: Stress | undefined;
  readonly allowance: TimeAllowance | undefined;
  readonly watched: WatchedAttempt | undefined;
  applied = false;
  #hasPages = false;
  readonly #info: TestInfo;
  readonly #names = new RequestNames();
  readonly #delays = new WeakMap<Request, number>();
  readonly #late: { test: LateTest; requests: LateRequests } | undefined;

  /** Without a clock to stop, nothing is made late: its delay would count against the test. */
  constructor(info: TestInfo, stress: Stress | undefined, clock: StoppedClock | undefined) {
    this.#info = info;
    this.stress = stress;
    if (stress && stress.condition !== 'race') this.allowance = new TimeAllowance(info, stress);
    if (stress?.condition !== 'race' || !clock) return;
    this.watched = new WatchedAttempt(info, stress, clock);
    this.#late = { test: new LateTest(this.watched), requests: new LateRequests(this.watched) };
    this.applied = true;
  }

  async around(call: ServerCall, send: ServerCall['send']): Promise<unknown> {
    this.#hasPages ||= call.method.startsWith('Frame.');
    if (call.origin) this.allowance?.renew();
    const requestOf = ROUTE_ANSWER.test(call.method) && fieldOf(call.target, 'request');
    if (typeof requestOf === 'function') await this.#hold(requestOf.call(call.target));
    if (!this.#late) return send();
    const { test, requests } = this.#late;
    return test.around(call, (change) => requests.during(call, send({ ...change, extraMs: this.watched?.extraMs })));
  }

  onRequest(request: Request): void {
    const name = this.#names.add(request.method(), request.url());
    if (this.stress) this.#delays.set(request, delayOf(this.stress, this.#info.repeatEachIndex, name));
    this.#late?.requests.begin(request);
  }

  onResponse(request: Request): void {
    this.#late?.requests.end(request);
  }

  end(): Exposure {
    this.allowance?.end();
    const stress = this.applied ? this.stress : undefined;
    return { stress, hasPages: this.#hasPages, requests: [...this.#names.names], trace: this.watched?.end() };
  }

  async #hold(request: Request): Promise<void> {
    if (this.stress?.condition !== 'network') return this.#late?.requests.hold(request);
    this.applied = true;
    const ms = this.allowance?.grant(this.#delays.get(request) ?? 0) ?? 0;
    if (ms > 0) await sleep(ms);
  }
}
