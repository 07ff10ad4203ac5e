import { isFailure } from '../../lib/results/attempt.js';
import type { Call } from '../call/call.js';
import type { OutageWatch } from '../call/outage-watch.js';
import { type Handlers, ignore } from '../playwright/channels/channel.js';
import type { FromRun } from '../playwright/channels/run-channel.js';
import { type Launch, PlaywrightProcess } from '../playwright/start/playwright-process.js';
import { TestLog } from '../playwright/start/test-log.js';

/** What lanes need of a stage that is set up. */
export type HeldStage = FromRun['staged'] & { log: TestLog; outputDir: string; lacks: string[] };

/** The one Playwright run that sets up for a call, holds while lanes work, and tears down. */
export class Stage {
  /** The config's `workers`, known well before set-up is done. Nothing if the config did not load. */
  readonly workers: Promise<number | undefined>;
  /** Nothing if there is no test to run, or set-up failed. */
  readonly staged: Promise<FromRun['staged'] | undefined>;
  readonly log: TestLog;
  readonly playwright: PlaywrightProcess;
  #isHolding = false;

  constructor(launch: Launch, call: Call, outages: OutageWatch, listeners: Partial<Handlers<FromRun>>) {
    let onWorkers: (workers?: number) => void = ignore;
    let onStaged: (staged?: FromRun['staged']) => void = ignore;
    this.workers = new Promise((resolve) => {
      onWorkers = resolve;
    });
    this.staged = new Promise((resolve) => {
      onStaged = resolve;
    });
    this.log = new TestLog(call, 'dependencies');
    this.playwright = new PlaywrightProcess(launch, call, this.log, {
      ...listeners,
      configured: (configured) => {
        outages.configure(configured);
        onWorkers(configured.workers);
      },
      begin: (tests) => {
        listeners.begin?.(tests);
        if (tests.length > 0) outages.arm();
      },
      attemptEnd: ({ attempt }) => isFailure(attempt) && outages.checkLater(attempt),
      staged: (staged) => {
        this.#isHolding = true;
        onStaged(staged);
      },
    });
    // While it holds, the lanes have to stop first.
    const forget = call.onStop(() => this.#isHolding || this.playwright.stop());
    void this.playwright.ended.then(() => {
      forget();
      if (this.#isHolding && !call.isStopping)
        call.fail({ message: 'The Playwright run that held the servers and set-up ended while tests were running.' });
      onWorkers();
      onStaged();
    });
  }

  /** Tears down. */
  async release(nextWorkerIndex?: number): Promise<void> {
    this.#isHolding = false;
    this.playwright.stop(nextWorkerIndex);
    await this.playwright.ended;
  }
}
