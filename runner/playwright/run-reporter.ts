import type { FullConfig, FullResult, Suite, TestCase, TestError, TestResult } from '@playwright/test/reporter';
import type { ListedTest } from '../../lib/results/suite-result.js';
import { describeAttempt, describeError, describeTest, listTest } from './describe.js';
import { explain } from './explain.js';
import { forbidRetries, loadInternals } from './internals.js';
import { lendBrowser } from './lend-browser.js';
import type { Start } from './messages.js';
import type { EarlyReporter } from './reporter.js';
import { completeSerialGroups } from './serial-groups.js';
import { baseURLsOf, serversOf } from './servers.js';
import { flushReports, report } from './uplink.js';
import { WindDown } from './wind-down.js';
import { WorkerTap } from './worker-tap.js';

/** Relays one Playwright run to Kiln. */
export class RunReporter implements EarlyReporter {
  protected readonly start: Start;
  protected readonly tap = new WorkerTap();
  protected readonly windDown = new WindDown(this.tap);
  #config: FullConfig | undefined;
  #dependencies = new Set<string>();

  constructor(start: Start) {
    this.start = start;
  }

  get isConfigured(): boolean {
    return this.#config !== undefined;
  }

  protected get config(): FullConfig {
    if (!this.#config) throw new Error('Playwright reported a test before its config.');
    return this.#config;
  }

  /** Ends the tests and lets Playwright tear down. */
  stop(_nextWorkerIndex?: number): void {
    this.windDown.start();
  }

  // Without this, Playwright adds a reporter of its own to a run in which Kiln's is the only one.
  printsToStdio(): boolean {
    return this.start.role !== 'run';
  }

  onConfigure(config: FullConfig): void {
    this.#config = config;
    report({ type: 'configured', workers: config.workers, servers: serversOf(config), baseURLs: baseURLsOf(config) });
    // Global set-up may launch a browser in this process, as tests do in workers.
    const lends = this.start.role !== 'list' && lendBrowser(this.start.cli);
    this.tap.hooks.wantsPreload = () => lends;
  }

  async preprocess({ suite }: { suite: Suite }): Promise<void> {
    const projects = suite.suites.flatMap((projectSuite) => projectSuite.project() ?? []);
    this.#dependencies = new Set(
      projects.flatMap(({ dependencies, teardown }) => [...dependencies, teardown ?? []].flat()),
    );
    if (this.start.args.includes('--no-deps')) this.#dependencies.clear();
    const internals = loadInternals(this.start.cli);
    if (internals) await completeSerialGroups(this.selectedProjects(suite), this.config, internals, this.start.args);
  }

  onBegin(suite: Suite): void {
    this.windDown.watch(suite);
    const tests = new Map<string, ListedTest & { repeats: number }>();
    for (const test of suite.allTests()) {
      const listed = listTest(test, this.config, this.isDependency(test));
      if (this.start.role === 'plain' && !listed.dependency) forbidRetries(test);
      tests.set(listed.id, { ...listed, repeats: (tests.get(listed.id)?.repeats ?? 0) + 1 });
    }
    report({ type: 'begin', tests: [...tests.values()] });
  }

  onTestBegin(test: TestCase, { retry }: TestResult): void {
    if (this.windDown.hasWithdrawn(test)) return;
    report({
      type: 'attemptBegin',
      testId: describeTest(test, this.config).id,
      retry,
      repeatEachIndex: test.repeatEachIndex,
    });
  }

  onTestEnd(test: TestCase, result: TestResult): void {
    const attempt = this.windDown.account(test, describeAttempt(test, result, this.config));
    if (attempt) report({ type: 'attemptEnd', testId: describeTest(test, this.config).id, attempt, round: 0 });
  }

  onError(error: TestError): void {
    const explained = explain(describeError(error, this.config));
    if (explained) report({ type: 'error', error: explained });
  }

  onEnd({ status }: FullResult): void {
    report({ type: 'end', status });
  }

  async onExit(): Promise<void> {
    await flushReports();
  }

  protected isDependency(test: TestCase): boolean {
    return this.#dependencies.has(test.parent.project()?.name ?? '');
  }

  protected selectedProjects(root: Suite): Suite[] {
    return root.suites.filter((projectSuite) => !this.#dependencies.has(projectSuite.title));
  }
}
