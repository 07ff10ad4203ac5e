import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { TestInfo } from '@playwright/test';
import { relativePath } from '../../../../../lib/files/paths.js';
import type { Schedule } from '../../../../../lib/stress/schedule.js';
import { delayOf, longestDelayOf, type Stress } from '../../../../../lib/stress/stress.js';
import type { RaceKind, Thing } from '../../../../../lib/stress/thing.js';
import { MARGIN_ANNOTATION, type Moment, type TestStep, type Trace } from '../../../../../lib/stress/trace.js';
import type { LineLocator } from '../places/line-locator.js';
import { RequestCallers } from '../places/request-callers.js';
import type { ServerCall } from './calls.js';
import type { StoppedClock } from './stopped-clock.js';
import { Traffic } from './traffic.js';

const MAX_RECORDS = 3000;
/** Past this many delays' worth of time nothing more is held, so that a test which hangs does time out. */
const MAX_DELAYS = 400;

/** One attempt under a delay: it notes what happens, and does all the waiting. */
export class WatchedAttempt {
  readonly info: TestInfo;
  readonly stress: Stress;
  readonly steps: TestStep[] = [];
  readonly moments: Moment[] = [];
  hasFakeClock = false;
  callsServer = false;
  hasWorkers = false;
  hasServiceWorker = false;
  hasEarlierPages = false;
  /** As the browser tells of them, wherever their socket is. */
  socketMessages = 0;
  lastSocketMessageMs = -Infinity;
  readonly locator: LineLocator | undefined;
  readonly callers: RequestCallers | undefined;
  readonly traffic: Traffic | undefined;
  readonly #checks: Trace['checks'] = [];
  readonly #notHeld: Partial<Record<RaceKind, number>> = {};
  readonly #clock: StoppedClock;
  readonly #startedAt = Date.now();
  readonly #stoppedBeforeMs: number;
  readonly #ended = new AbortController();

  constructor(info: TestInfo, stress: Stress, clock: StoppedClock) {
    this.info = info;
    this.stress = stress;
    this.#clock = clock;
    this.#stoppedBeforeMs = clock.addedMs;
    if (stress.condition === 'race' && stress.late.length === 0 && !stress.locates) this.traffic = new Traffic();
    if (stress.condition !== 'race' || !stress.locates) return;
    // It brings a library, which few runs need.
    const places: typeof import('../places/line-locator.js') = require('../places/line-locator.js');
    this.locator = new places.LineLocator(this.#configDir, () => clock.stop(info));
    this.callers = new RequestCallers(this.locator);
  }

  get #configDir(): string {
    const { configFile, rootDir } = this.info.config;
    return configFile ? path.dirname(configFile) : rootDir;
  }

  get schedule(): Schedule | undefined {
    return this.stress.condition === 'race' ? this.stress.schedule : undefined;
  }

  get openSteps(): TestStep[] {
    return this.steps.filter(({ endMs }) => endMs === undefined);
  }

  get isOver(): boolean {
    return this.#ended.signal.aborted;
  }

  /** How long Playwright's clock has stood still in this attempt. */
  get stoppedMs(): number {
    return this.#clock.addedMs - this.#stoppedBeforeMs;
  }

  /** On the trace's clock, for a time of `Date.now()`. */
  timeOf(at = Date.now()): number {
    return at - this.#startedAt;
  }

  /** For a call whose timeout the clock cannot stop. */
  extraMsFor({ isRemote }: ServerCall): number {
    return this.stress.keepsTimeouts || (this.#clock.governsCalls && !isRemote) ? 0 : 20 * longestDelayOf(this.stress);
  }

  isLate(thing: Thing): boolean {
    return delayOf(this.stress, this.info.repeatEachIndex, thing) > 0;
  }

  noteStep(begun: Omit<TestStep, 'atMs'>): TestStep {
    const step = { ...begun, atMs: this.timeOf() };
    if (this.steps.length < MAX_RECORDS) this.steps.push(step);
    return step;
  }

  noteCheck(at: { file: string; line: number } | undefined): void {
    const check = { name: at ? this.nameOf(at) : 'a line that is not known', atMs: this.timeOf() };
    if (this.#checks.length < MAX_RECORDS) this.#checks.push(check);
  }

  /** From the config's folder. */
  nameOf({ file, line }: { file: string; line: number }): string {
    return `${relativePath(this.#configDir, file)}:${line}`;
  }

  note(thing: Thing, detail?: string, at?: number): Moment {
    const moment = { ...thing, atMs: this.timeOf(at), lateMs: 0, ...(detail && { detail }) };
    if (this.moments.length < MAX_RECORDS) this.moments.push(moment);
    return moment;
  }

  /** For things that the stress has late, and that went by on time. */
  noteNotHeld(kind: RaceKind, count = 1): void {
    const isLate = this.stress.condition === 'race' && this.stress.late.includes(kind);
    if (isLate && count > 0) this.#notHeld[kind] = (this.#notHeld[kind] ?? 0) + count;
  }

  /** Waits until `signal` releases it, or at most for its delay from when it was due. */
  async hold(moment: Moment, signal: AbortSignal): Promise<void> {
    // Playwright does not wait long for the error that says where a test timed out.
    if (this.isOver || this.info.status === 'timedOut') return;
    if (signal.aborted || this.stoppedMs > MAX_DELAYS * longestDelayOf(this.stress))
      return this.noteNotHeld(moment.kind);
    moment.lateMs = delayOf(this.stress, this.info.repeatEachIndex, moment);
    // A request reaches its route some time after it has begun, and is not late until then.
    const leftMs = moment.lateMs - (moment.kind === 'request' ? 0 : this.timeOf() - moment.atMs);
    const waited = sleep(Math.max(0, leftMs), undefined, { signal: AbortSignal.any([this.#ended.signal, signal]) });
    await this.withClockStopped(waited).catch(() => {
      moment.lateMs = Math.max(1, Math.min(moment.lateMs, this.timeOf() - moment.atMs));
    });
  }

  withClockStopped(work: Promise<unknown>): Promise<unknown> {
    return this.stress.keepsTimeouts ? work : work.finally(this.#clock.stop(this.info));
  }

  end(): Trace {
    this.#ended.abort();
    const margin = this.info.annotations.findLast(({ type }) => type === MARGIN_ANNOTATION);
    const { steps, moments, hasFakeClock, callsServer, hasWorkers, hasEarlierPages } = this;
    const heard = moments.filter(({ detail }) => detail === 'WebSocket').length + (this.#notHeld.message ?? 0);
    this.noteNotHeld('message', this.socketMessages - heard);
    const seen = { steps, moments, checks: this.#checks, notHeld: this.#notHeld };
    return {
      ...seen,
      typed: this.traffic?.typed,
      staleFiles: this.locator && [...this.locator.staleFiles],
      hasFakeClock,
      callsServer,
      hasWorkers,
      hasEarlierPages,
      ...(margin && { margin: String(margin.description ?? '') }),
    };
  }
}
