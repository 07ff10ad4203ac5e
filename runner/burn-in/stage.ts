import path from 'node:path';
import type { Unit } from '../../lib/burn-in/plan.js';
import { failureOf, isFailure } from '../../lib/results/attempt.js';
import type { Shard } from '../../lib/results/shard.js';
import type { ListedTest, TestRecord } from '../../lib/results/suite-result.js';
import { outcomeOf } from '../../lib/results/suite-result.js';
import type { StressPlan } from '../../lib/stress/stress.js';
import type { Journal } from '../journal.js';
import type { Report, ReportOf } from '../playwright/messages.js';
import { PlaywrightProcess } from '../playwright/start/playwright-process.js';
import type { Workspace } from '../playwright/start/workspace.js';
import type { Selection } from '../selection.js';
import { TestLog } from '../suite/test-log.js';
import type { Referee } from './referee.js';

export interface StageSetting {
  workspace: Workspace;
  /** The user's selection and flags, for Playwright. */
  args: string[];
  selection: Selection;
  runBag?: string;
  /** The user's filters. */
  files: string[];
  journal: Journal;
  referee: Pick<Referee, 'outages' | 'setupFailures'> & Partial<Pick<Referee, 'limitTo' | 'expect'>>;
  /** Whether the caller's `globalTimeout` outranks the config's. */
  hasOwnTimeout: boolean;
}

export interface Setting extends StageSetting {
  referee: Referee;
  shard?: Shard;
  stress?: StressPlan;
}

/** The one Playwright run that sets up for a burn-in, holds while lanes work, and tears down. */
export class Stage {
  readonly log: TestLog;
  /** The config's `workers`, known well before set-up is done. Nothing if the config did not load. */
  readonly workers: Promise<number | undefined>;
  /** Nothing if there is no test to run, or set-up failed. */
  readonly staged: Promise<ReportOf<'staged'> | undefined>;
  unsupported = false;
  readonly #playwright: PlaywrightProcess;
  readonly #setting: StageSetting;
  readonly #checks: Promise<unknown>[] = [];
  #holding = false;

  constructor(setting: StageSetting) {
    const { workspace, journal, referee } = setting;
    this.#setting = setting;
    this.log = new TestLog(journal);
    let onWorkers: (workers?: number) => void = () => {};
    let onStaged: (staged?: ReportOf<'staged'>) => void = () => {};
    this.workers = new Promise((resolve) => {
      onWorkers = resolve;
    });
    this.staged = new Promise((resolve) => {
      onStaged = resolve;
    });

    const onReport = (report: Report): void => {
      this.log.add(report, 'dependencies');
      if (report.type === 'configured') {
        referee.outages.configure(report);
        onWorkers(report.workers);
      }
      if (report.type === 'globalTimeout' && !setting.hasOwnTimeout) referee.limitTo?.(report.ms);
      // So that a burn-in which never gets past set-up still names its tests.
      if (report.type === 'begin') referee.expect?.(loneUnits(report.tests));
      if (report.type === 'begin' && report.tests.length > 0) referee.outages.arm();
      if (report.type === 'attemptEnd' && isFailure(report.attempt))
        this.#checks.push(referee.outages.check(report.attempt, { staged: false }));
      if (report.type === 'unsupported') this.unsupported = true;
      if (report.type === 'staged') {
        this.#holding = true;
        onStaged(report);
      }
    };
    this.#playwright = new PlaywrightProcess(
      {
        role: 'stage',
        workspace,
        twins: false,
        ...setting.selection,
        runBag: setting.runBag,
        args: [...setting.args, '--repeat-each=1'],
        onReport,
      },
      journal,
    );
    // While it holds, the lanes have to stop first.
    const forget = journal.onStop(() => this.#holding || this.#playwright.stop());
    void this.#playwright.ended.then(() => {
      forget();
      if (this.#holding && !journal.isStopping)
        journal.fail({
          message: 'The Playwright run that held the servers and set-up ended while tests were running.',
        });
      onWorkers();
      onStaged();
    });
  }

  /** Tears down, and reports any setup or teardown test that did not pass. */
  async release(nextWorkerIndex?: number): Promise<void> {
    this.#holding = false;
    this.#playwright.stop(nextWorkerIndex);
    const status = await this.#playwright.ended;
    await Promise.all(this.#checks);
    const { journal } = this.#setting;
    if (this.unsupported) return;
    if (status === 'interrupted' && !journal.isStopping) journal.stop('interrupted');
    reportDependencies(this.log.records, this.#setting);
  }
}

/** Each selected test as a unit of its own, for when no lane will run it. */
export function loneUnits(tests: ListedTest[]): Unit[] {
  return tests
    .filter((test) => !test.dependency)
    .map((test) => ({ tests: [test], projectIndex: 0, workerKey: '', locks: [] }));
}

/** Setup and teardown tests get no verdict, so a failure of theirs is an error of the burn-in. */
export function reportDependencies(records: TestRecord[], { journal, referee, files }: StageSetting): void {
  for (const record of records.filter(({ test }) => test.dependency)) {
    const { project, file, line, titlePath } = record.test;
    const name = `"${titlePath.join(' › ')}" (${file}:${line}) in the ${project} project`;
    const failure = record.attempts.findLast(isFailure);
    const outcome = outcomeOf(record);
    if (files.some((filter) => filter.replace(/(:\d+)+$/, '').endsWith(path.posix.basename(file)))) {
      journal.addNotice(
        `${file} ran once, with no verdict, because other selected tests depend on the ${project} project. Burn it in by itself.`,
      );
    }
    if (
      outcome === 'didNotRun' &&
      record.attempts.some(({ status }) => status === 'interrupted') &&
      !journal.isStopping
    )
      journal.addError({ message: `${name} was killed before it finished.` });
    if (outcome === 'flaky') journal.addNotice(`${name} passed only on a retry.`);
    if (outcome !== 'failed' || !failure || referee.outages.explains(failure)) continue;
    const { message, location } = failureOf(failure);
    referee.setupFailures.push(failure);
    journal.addError({ message: `${name} failed: ${message}`, ...(location && { location }) });
  }
}
