import type { FullResult, Reporter, TestCase, TestResult } from '@playwright/test/reporter';
import { messageOf } from '../../../lib/kiln-error.js';
import { readQuarantine } from '../../../lib/quarantine/store.js';
import { plural } from '../../../lib/results/words.js';
import { configDirIn } from '../describe.js';
import { presence } from '../presence.js';
import { ensurePreprocess, type Preprocess } from '../private/preprocess.js';
import { forgetReporter } from '../private/reporter-setup.js';
import { Quarantine } from './quarantine.js';

/** This reporter is named twice, in case one of the two ways is overridden. The first to see a run takes it. */
const taken = new WeakSet<object>();

/** What `withQuarantine` adds to a config. In a run that Kiln started, Kiln's own reporter does the routing. */
export default class QuarantineReporter implements Reporter {
  #quarantine: Quarantine | undefined;

  constructor() {
    forgetReporter(__filename);
    if (!presence()) ensurePreprocess((run) => this.preprocess(run));
  }

  printsToStdio(): boolean {
    return false;
  }

  async preprocess(run: Preprocess): Promise<void> {
    if (presence() || taken.has(run.suite)) return;
    taken.add(run.suite);
    const list = await readQuarantine(configDirIn(run.config)).catch((error: unknown) => {
      // Playwright prints the stack, and Kiln's would bury the line that matters.
      throw Object.assign(new Error(messageOf(error)), { stack: '' });
    });
    this.#quarantine = new Quarantine();
    this.#quarantine.route(run, { entries: list.tests });
    await this.#quarantine.excuseFirst();
  }

  onError(): void {
    this.#quarantine?.onError();
  }

  onTestEnd(test: TestCase, result: TestResult): void {
    this.#quarantine?.onTestEnd(test, result);
  }

  async onEnd(result: FullResult): Promise<{ status: 'passed' } | undefined> {
    return this.#quarantine ? this.#quarantine.excuse(result) : presence()?.excuse?.(result);
  }

  /** On stderr, since another reporter may be printing JSON. */
  async onExit(): Promise<void> {
    const { failures = 0, notices = [], teardownErrors = [] } = this.#quarantine ?? {};
    if (failures > 0)
      process.stderr.write(`${plural(failures, 'quarantined test')} failed, which does not fail the run.\n`);
    for (const line of [...notices, ...teardownErrors]) process.stderr.write(`${line}\n`);
  }
}
