import path from 'node:path';
import type { FullConfig, FullResult, Suite, TestCase, TestError, TestResult } from '@playwright/test/reporter';
import { relativePath } from '../../../lib/files/paths.js';
import { QUARANTINE_FILE } from '../../../lib/quarantine/list.js';
import type { ListedTest } from '../../../lib/results/suite-result.js';
import { dependencyNames, neededBy } from '../dependencies.js';
import { configDirIn, describeAttempt, describeError, describeTest } from '../describe.js';
import { explain } from '../explain.js';
import { fieldOf, setRetries } from '../internals.js';
import type { Start } from '../messages.js';
import { announcePresence } from '../presence.js';
import type { EarlyReporter } from '../reporter.js';
import { Narrowing } from '../select/narrowing.js';
import type { Preprocess, Quarantine } from '../select/quarantine.js';
import { lendBrowser } from '../start/lend-browser.js';
import { WorkerTap } from '../tap/worker-tap.js';
import { flushReports, report } from '../uplink.js';
import { baseURLsOf, serversOf } from './servers.js';
import { WindDown } from './wind-down.js';

/** Relays one Playwright run to Kiln. */
export class RunReporter implements EarlyReporter {
  protected readonly start: Start;
  protected readonly tap = new WorkerTap();
  protected readonly windDown = new WindDown(this.tap);
  readonly #narrowing: Narrowing;
  readonly #quarantine: Quarantine;
  #config: FullConfig | undefined;
  #dependencies = new Set<string>();

  constructor(start: Start) {
    this.start = start;
    this.#narrowing = new Narrowing(start);
    this.#quarantine = this.#narrowing.quarantine;
    announcePresence({ twins: start.twins, excuse: (result) => this.#quarantine.excuse(result) });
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
    report({
      type: 'configured',
      workers: config.workers,
      projects: config.projects.map(({ name }) => name),
      servers: serversOf(config),
      baseURLs: baseURLsOf(config),
      outputDirs: config.projects.map(({ outputDir }) => outputDir),
    });
    // Global set-up may launch a browser in this process, as tests do in workers.
    if (this.start.role !== 'list') lendBrowser(this.start.cli);
    const { runBag, profile } = this.start;
    this.tap.hooks.briefing = { runBag, profile };
  }

  async preprocess(run: Preprocess): Promise<void> {
    const { args, role } = this.start;
    // A list says what a test is in the config, whatever else is selected.
    this.#dependencies = role === 'list' ? neededBy(this.config.projects) : dependencyNames(run.suite, args);
    await this.#narrowing.apply(run, this.selectedProjects(run.suite));
  }

  onBegin(suite: Suite): void {
    this.windDown.watch(suite);
    const tests = new Map<string, ListedTest & { repeats: number }>();
    const ids: Record<string, string[]> = {};
    for (const test of suite.allTests()) {
      const listed = this.list(test);
      if (this.start.role === 'plain' && !listed.dependency) setRetries(test, 0);
      tests.set(listed.id, { ...listed, repeats: (tests.get(listed.id)?.repeats ?? 0) + 1 });
      if (this.start.isBundled) ids[listed.id] = [...(ids[listed.id] ?? []), test.id];
    }
    const folder = (this.selectedProjects(suite)[0]?.project() ?? this.config.projects[0])?.outputDir;
    if (this.start.isBundled && folder)
      report({
        type: 'lastRun',
        folder: relativePath(configDirIn(this.config), folder),
        ids,
        failsOnFlaky: Boolean(fieldOf(this.config, 'failOnFlakyTests')),
      });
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
    this.#quarantine.onTestEnd(test, result);
    const accounted = this.windDown.account(test, describeAttempt(test, result, this.config));
    if (!accounted) return;
    const { attempt, killed } = this.tap.explain(accounted);
    if (killed) report({ type: 'notice', message: `An attempt does not count, because ${killed}. Is memory short?` });
    const testId = describeTest(test, this.config).id;
    report({ type: 'attemptEnd', testId, attempt: killed ? { ...attempt, status: 'interrupted' } : attempt, round: 0 });
  }

  onError(error: TestError): void {
    this.#quarantine.onError();
    const explained = explain(describeError(error, this.config));
    const { globalSetup } = this.#config ?? {};
    if (explained && globalSetup && this.start.role === 'list' && explained.location)
      explained.message += `\nKiln only listed the tests, so global set-up (${path.basename(globalSetup)}) did not run. If this spec needs what that makes, make it first, or write the entry in ${QUARANTINE_FILE} by hand.`;
    if (explained) report({ type: 'error', error: explained });
  }

  async onEnd(result: FullResult): Promise<{ status: 'passed' } | undefined> {
    if (this.start.role === 'run')
      for (const message of this.#quarantine.teardownErrors) report({ type: 'error', error: { message } });
    const excused = this.#quarantine.excuse(result);
    report({ type: 'end', status: (excused ?? result).status });
    return excused;
  }

  async onExit(): Promise<void> {
    await flushReports();
  }

  protected list(test: TestCase): ListedTest {
    return this.#narrowing.list(test, { config: this.config }, this.isDependency(test));
  }

  protected isDependency(test: TestCase): boolean {
    return this.#dependencies.has(test.parent.project()?.name ?? '');
  }

  protected selectedProjects(root: Suite): Suite[] {
    return root.suites.filter((projectSuite) => !this.#dependencies.has(projectSuite.title));
  }
}
