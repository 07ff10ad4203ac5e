import type { ChildProcess } from 'node:child_process';
import { type Attempt, isFailure } from '../../../../lib/results/attempt.js';
import type { Handlers } from '../../channels/channel.js';
import { fromChild } from '../../channels/child-channel.js';
import { Descendants } from '../../channels/descendants.js';
import { fromRun } from '../../channels/run-channel.js';
import { type FromWorker, fromWorker } from '../../channels/worker-channel.js';

/** A test may block past its timeout and still pass, so it gets the timeout again, and no less than this. */
const LEAST_GRACE_MS = 5000;
const BROWSER_GONE = /(context or browser|Browser) has been closed|(Target|Page) crashed|net::ERR_ABORTED/;
const SECOND_LOOK_MS = 1000;
const MAX_TIMER_MS = 2 ** 31 - 1;

/** Watches one worker from its runner: ends it if it spins, and what it started if it is killed. */
export class WorkerMonitor {
  readonly #child: ChildProcess;
  readonly #left = new Descendants();
  #watchdog: NodeJS.Timeout | undefined;
  #spunPastMs: number | undefined;
  #killed: string | undefined;

  constructor(child: ChildProcess) {
    this.#child = child;
    child.once('exit', (_, signal) => {
      clearTimeout(this.#watchdog);
      const { alive } = this.#left;
      if (signal) this.#left.end();
      if (signal) this.#left.removeFolders();
      // Nobody will say when they end, and their ids may then be given to others.
      for (const pid of alive) fromChild.send('process', { pid, alive: false, ofWorker: true });
    });
  }

  /** Keeps what is for the runner, and passes the rest on to Kiln. */
  receive(message: unknown, forRunner: Pick<Handlers<FromWorker>, 'exposure' | 'covered'>): void {
    this.#left.receive(message, (text) => fromChild.send('notice', text), {
      process: (said) => fromChild.send('process', { ...said, ofWorker: true }),
      temporary: (folder) => fromChild.send('temporary', folder),
      secrets: (values) => fromChild.send('secrets', values),
    });
    fromWorker.receive(message, {
      ...forRunner,
      script: (script) => fromRun.send('script', script),
      fixture: (sample) => fromRun.send('fixture', sample),
      deadline: ({ inMs, timeoutMs }) => this.#watch(inMs, timeoutMs),
      killed: (what) => {
        this.#killed = what;
      },
    });
  }

  /**
   * Reads an attempt of this worker. SIGKILL comes from outside a test, from the kernel when memory runs out or
   * from a person, so an attempt that it ended says nothing of the test.
   */
  explain(attempt: Attempt): { attempt: Attempt; killed?: string } {
    const killed = this.#killed;
    // A test that goes on to pass has killed a browser of its own.
    this.#killed = undefined;
    if (!isFailure(attempt)) return { attempt };
    const says = (pattern: RegExp): boolean => attempt.errors.some(({ message }) => pattern.test(message));
    if (this.#spunPastMs !== undefined) {
      const message = `The test blocked its worker far beyond the timeout of ${this.#spunPastMs}ms, and Kiln ended it. Look for an endless loop.`;
      return { attempt: { ...attempt, status: 'timedOut', errors: [{ message }] } };
    }
    if (says(/worker process exited unexpectedly \(code=null, signal=SIGKILL\)/))
      return { attempt, killed: 'a worker was killed' };
    return killed && says(BROWSER_GONE) ? { attempt, killed: `${killed} was killed` } : { attempt };
  }

  #watch(inMs: number | undefined, timeoutMs = 0): void {
    clearTimeout(this.#watchdog);
    if (inMs === undefined) return;
    const end = (): void => {
      this.#spunPastMs = timeoutMs;
      this.#child.kill('SIGKILL');
    };
    // If it was this process that stood still, as under Ctrl+Z, the worker's messages are waiting to be read.
    const lookAgain = (): void => {
      this.#watchdog = setTimeout(end, SECOND_LOOK_MS).unref();
    };
    this.#watchdog = setTimeout(lookAgain, Math.min(MAX_TIMER_MS, inMs + Math.max(LEAST_GRACE_MS, timeoutMs))).unref();
  }
}
