// `playwright-kiln/reporter`

import type { FullConfig, Reporter, Suite, TestCase, TestResult } from '@playwright/test/reporter';
import { contentsOfRun } from '../lib/history/record.js';
import type { Retention } from '../lib/history/store.js';
import { missingBrowser } from '../lib/results/outage.js';
import type { TestRecord } from '../lib/results/suite-result.js';
import { secretsInEnvFiles } from '../lib/secrets/files.js';
import { secretsIn, secretsInEnvironment } from '../lib/secrets/find.js';
import { learn } from '../lib/secrets/known.js';
import { Recorder } from './call/recorder.js';
import { checkOptions } from './options/check-options.js';
import { atLeastOne } from './options/kinds.js';
import { configDirIn, describeAttempt, describeTest, listTest } from './playwright/describe.js';
import { presence, runsTests } from './playwright/presence.js';

/**
 * Records a plain `npx playwright test` in Kiln's history. It does nothing in a run that Kiln started.
 * @example reporter: [['list'], ['playwright-kiln/reporter', { keepRuns: 200 }]]
 */
class HistoryReporter implements Reporter {
  readonly #retention: Retention;
  readonly #records = new Map<string, TestRecord>();
  readonly #isActive: boolean;
  #run: { config: FullConfig; recorder: Recorder } | undefined;

  constructor(options: Retention = {}) {
    this.#retention = { keepRuns: options.keepRuns };
    checkOptions(this.#retention, { keepRuns: atLeastOne });
    // `merge-reports` replays runs that have been recorded already, and `--list` runs nothing.
    this.#isActive = !presence() && runsTests(options);
  }

  printsToStdio(): boolean {
    return false;
  }

  onBegin(config: FullConfig, suite: Suite): void {
    if (!this.#isActive) return;
    this.#run = { config, recorder: new Recorder(configDirIn(config), process.env, this.#retention) };
    for (const test of suite.allTests().map((each) => listTest(each, config)))
      this.#records.set(test.id, { test, repeats: (this.#records.get(test.id)?.repeats ?? 0) + 1, attempts: [] });
  }

  onTestEnd(test: TestCase, result: TestResult): void {
    if (!this.#run) return;
    const { config } = this.#run;
    const attempt = { ...describeAttempt(test, result, config), attachments: [], stdout: '', stderr: '' };
    if (!missingBrowser(attempt)) this.#records.get(describeTest(test, config).id)?.attempts.push(attempt);
  }

  async onEnd(): Promise<void> {
    const warn = (message: string): unknown => process.stderr.write(`${message}\n`);
    if (!this.#run) return;
    const { config, recorder } = this.#run;
    const inOptions = secretsIn(config.projects.map(({ use }) => use));
    learn([...secretsInEnvironment(process.env), ...secretsInEnvFiles(configDirIn(config)), ...inOptions]);
    await recorder.save(contentsOfRun([...this.#records.values()]), warn);
  }
}

// So that an ES module's default import is the class itself.
export = HistoryReporter;
