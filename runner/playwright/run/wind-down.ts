import type { Suite, TestCase } from '@playwright/test/reporter';
import type { Attempt } from '../../../lib/results/attempt.js';
import { placementOf, withdraw } from '../private/suites.js';
import { type Worker, WorkerTap } from '../private/tap/worker-tap.js';

/** How long an interrupted test has to run its hooks and fixtures' clean-up. */
export const WORKER_GRACE_MS = 5000;

/**
 * Stops a run early. On SIGINT Playwright runs `globalTeardown` and stops the server, but drops teardown projects. So
 * where there are any, this clears their way first, and interrupts once they are done.
 */
export class WindDown {
  started = false;
  readonly #tap: WorkerTap;
  readonly #withdrawn = new Map<TestCase, TestCase['expectedStatus']>();
  readonly #finished = new Set<TestCase>();
  readonly #teardownTests = new Set<TestCase>();
  #tests: TestCase[] = [];

  constructor(tap: WorkerTap) {
    this.#tap = tap;
  }

  watch(root: Suite): void {
    const teardowns = new Set(root.suites.map((suite) => suite.project()?.teardown));
    this.#tests = root.allTests();
    for (const suite of root.suites.filter(({ title }) => teardowns.has(title))) {
      for (const test of suite.allTests()) this.#teardownTests.add(test);
    }
  }

  start(): void {
    if (this.started) return;
    this.started = true;
    const teardownProjects = new Set([...this.#teardownTests].map((test) => placementOf(test).projectId));
    const testWorkers = (): Worker[] =>
      [...this.#tap.workers].filter(({ params }) => params && !teardownProjects.has(params.projectId));
    // A worker that spins hears no message.
    setTimeout(() => {
      for (const worker of testWorkers()) worker.process.kill('SIGKILL');
    }, WORKER_GRACE_MS).unref();
    if (this.#teardownTests.size === 0) {
      interrupt();
      return;
    }
    for (const test of this.#tests.filter((candidate) => !this.#teardownTests.has(candidate))) this.#withdraw(test);
    for (const worker of testWorkers()) WorkerTap.stop(worker);
    // A worker that is still starting has its tests already.
    this.#tap.hooks.onGroup = () => setImmediate(() => testWorkers().forEach(WorkerTap.stop));
  }

  hasWithdrawn(test: TestCase): boolean {
    return this.#withdrawn.has(test);
  }

  /** The attempt as it should be reported: nothing that the stop itself caused is a failure. */
  account(test: TestCase, attempt: Attempt): Attempt | undefined {
    const expectedStatus = this.#withdrawn.get(test);
    if (expectedStatus === undefined) {
      if (test.ok() || test.results.length > test.retries) this.#finished.add(test);
      if (
        this.started &&
        this.#teardownTests.has(test) &&
        [...this.#teardownTests].every((other) => this.#finished.has(other))
      ) {
        setImmediate(interrupt);
      }
      return attempt;
    }
    // For the user's reporters, this turns "skipped" back into "did not run".
    test.expectedStatus = expectedStatus;
    return attempt.status === 'skipped' ? undefined : { ...attempt, status: 'interrupted', expectedStatus, errors: [] };
  }

  #withdraw(test: TestCase): void {
    if (this.#finished.has(test)) return;
    this.#withdrawn.set(test, test.expectedStatus);
    withdraw(test);
  }
}

/** The same on every system, which a real signal is not. Before Playwright listens, there is nothing to tear down. */
function interrupt(): void {
  if (!process.emit('SIGINT', 'SIGINT')) process.exit(130);
}
