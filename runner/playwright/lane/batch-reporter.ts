import type { FullConfig, FullProject, Suite, TestCase, TestError, TestResult } from '@playwright/test/reporter';
import { type Attempt, isFailure, markOf } from '../../../lib/results/attempt.js';
import type { Stress } from '../../../lib/stress/stress.js';
import { fromLane, type LaneTask } from '../channels/lane-channel.js';
import type { Exposure } from '../channels/worker-channel.js';
import { configDirIn, describeAttempt, describeError, describeTest } from '../describe.js';
import { explain } from '../explain.js';
import { loadSpecFor } from '../private/loader.js';
import type { EarlyReporter } from '../private/reporter.js';
import { keepTests, setEntries, setRetries, withdraw } from '../private/suites.js';
import type { TapHooks, WorkerTap } from '../private/tap/worker-tap.js';
import { announceRepeat, missedRepeat, shareWorker } from '../private/warm-repeats.js';
import { Pace } from './pace.js';

const FOLDER_WENT = /^(Error: )?(ENOENT|EPERM|ENOTDIR): .*, (scandir '|open '.*\.gitignore')/;

/** Swaps a run's tests for one batch's, and relays what they do. */
export class BatchReporter implements EarlyReporter {
  /**
   * Playwright walks `testDir` for each batch, while tests on other lanes may remove folders in it. This is the error of
   * such a walk, which is not relayed.
   */
  failedWalk: TestError | undefined;
  readonly #task: LaneTask;
  readonly #config: FullConfig;
  readonly #tap: WorkerTap;
  readonly #rounds = new Map<TestCase, number>();
  /** From Playwright's count of workers, which is this process's own, to the burn-in's. */
  readonly #workerIndexes = new Map<number, number>();
  /** These neither run nor report. */
  readonly #withdrawn = new Set<TestCase>();
  readonly #pace: Pace;
  #lastRound = Infinity;
  /** The index that the current worker started with, and whether the tap has seen it get tests. */
  #worker = { repeatEachIndex: -1, tapped: false };
  #current = { round: 0, workerIndex: -1 };
  #exposure: Exposure | undefined;
  /** An error may end a worker though its test was expected to fail. */
  #firstRoundWithErrors = Infinity;

  constructor(task: LaneTask, config: FullConfig, tap: WorkerTap) {
    this.#tap = tap;
    this.#task = task;
    this.#config = config;
    this.#pace = new Pace(task);
  }

  get tapHooks(): TapHooks {
    const { handover, projectIndex, parallelIndex, workerIndexes, stresses, paced, wantsSpare, env } = this.#task;
    const { runBag, defersLoaderThread } = handover;
    const produced = Object.entries(handover.projectEnv[projectIndex] ?? {});
    const projectEnv = produced.map(([name, to]) => [name, to ?? undefined]);
    return {
      briefing: {
        runBag,
        defersLoaderThread,
        stressed: stresses && { configDir: configDirIn(this.#config) },
      },
      wantsSpare,
      onExposure: (exposure) => {
        this.#exposure = exposure;
      },
      onFork: (options) => {
        options.env = { ...options.env, ...Object.fromEntries(projectEnv), ...env };
        // A lane shares the host's process group. In one of its own, a worker can be ended with all that it started, and
        // Ctrl+C cannot fail a test by reaching its helper processes first.
        options.detached = process.platform !== 'win32';
      },
      onInit: (params) => {
        const workerIndex = workerIndexes.first + workerIndexes.step * this.#workerIndexes.size;
        this.#workerIndexes.set(params.workerIndex, workerIndex);
        this.#worker = { repeatEachIndex: params.repeatEachIndex, tapped: false };
        Object.assign(params, { workerIndex, parallelIndex });
      },
      onGroup: (group) => {
        this.#worker.tapped = this.#workerIndexes.size > 0;
        announceRepeat(group);
        const repeatEachIndex = group.repeatEachIndex ?? this.#worker.repeatEachIndex;
        group.stress = paced ? this.#pace.send(group.entries.length) : stresses?.[repeatEachIndex];
      },
      ...(paced && { onGroupEnd: () => this.#pace.leave(this.#current.round) }),
    };
  }

  nextRound(next: number, stress: Stress | undefined): void {
    this.#withdraw((round) => round > this.#current.round && round < next);
    this.#pace.allow(next, stress);
  }

  /** A test is never cut off for this: what it left half done could fail another. */
  finishRound(): void {
    this.endAfter(this.#current.round);
  }

  /** Later rounds neither run nor report. */
  endAfter(lastRound: number): void {
    this.#lastRound = Math.min(this.#lastRound, lastRound);
    this.#withdraw((round) => round > this.#lastRound);
    this.#pace.end();
  }

  printsToStdio(): boolean {
    return true;
  }

  async preprocess({ suite }: { suite: Suite }): Promise<void> {
    const fileSuites: Suite[] = [];
    for (const [round, turns] of this.#task.rounds.entries()) {
      for (const part of partsOf(turns)) {
        const fileSuite = await this.#fileSuite(part);
        fileSuites.push(fileSuite);
        for (const test of fileSuite.allTests()) {
          setRetries(test, 0);
          shareWorker(test, round);
          this.#rounds.set(test, round);
        }
      }
    }
    this.#withdraw((round) => round > this.#lastRound);
    for (const project of suite.suites) setEntries(project, project.project() === this.#project ? fileSuites : []);
  }

  onTestBegin(test: TestCase, { workerIndex, retry }: TestResult): void {
    const round = this.#rounds.get(test) ?? 0;
    if (this.#withdrawn.has(test)) return;
    if (workerIndex >= 0) this.#current = { round, workerIndex };
    const testId = describeTest(test, this.#config).id;
    fromLane.send('attemptBegin', { testId, retry, repeatEachIndex: test.repeatEachIndex });
  }

  onTestEnd(test: TestCase, result: TestResult): void {
    const round = this.#rounds.get(test) ?? 0;
    if (this.#withdrawn.has(test)) return;
    const exposure = this.#exposure;
    this.#exposure = undefined;
    const { attempt, killed } = this.#tap.explain({
      ...describeAttempt(test, result, this.#config),
      ...(exposure?.keptWorker && { expectedStatus: 'passed' }),
    });
    const feature = this.#unsupported(attempt, round);
    if (feature) fromLane.send('unsupported', feature);
    else if (killed) fromLane.send('lost', killed);
    // Playwright 1.51 passes over what such a worker had left to do.
    const wasPassedOver =
      round > this.#firstRoundWithErrors && this.#lastRound === Infinity && markOf(attempt) === 'didNotRun';
    if (feature || killed || wasPassedOver) {
      this.endAfter(round - 1);
      return;
    }
    const failed = isFailure(attempt);
    if (attempt.errors.length > 0) this.#firstRoundWithErrors = Math.min(this.#firstRoundWithErrors, round);
    const stress = exposure?.stress;
    // A worker that dies between tests fails the next one with no index. Its history still led there.
    const local = failed && result.workerIndex < 0 ? this.#current.workerIndex : result.workerIndex;
    const workerIndex = this.#workerIndexes.get(local) ?? -1;
    const parallelIndex = workerIndex < 0 ? -1 : this.#task.parallelIndex;
    fromLane.send('attemptEnd', {
      testId: describeTest(test, this.#config).id,
      attempt: { ...attempt, workerIndex, parallelIndex, ...(stress && { stress }) },
      round,
      exposure,
    });
    if (failed && !exposure?.keptWorker) this.endAfter(round);
  }

  onStdErr(chunk: string | Buffer): void {
    if (this.#task.handover.env.DEBUG) fromLane.send('log', String(chunk));
  }

  onEnd(): void {
    const rounds = this.#task.rounds.length;
    const neverReused = this.#lastRound === Infinity && rounds > 1 && this.#workerIndexes.size >= rounds;
    if (neverReused && this.#firstRoundWithErrors === Infinity) fromLane.send('unsupported', 'reuse');
  }

  onError(error: TestError): void {
    if (this.#rounds.size === 0 && !error.location && FOLDER_WENT.test(error.message ?? '')) this.failedWalk = error;
    else this.relayError(error);
  }

  relayError(error: TestError): void {
    const explained = explain(describeError(error, this.#config));
    if (explained) fromLane.send('error', { error: explained, round: this.#current.round });
  }

  #withdraw(isUnwanted: (round: number) => boolean): void {
    for (const [test, round] of this.#rounds) {
      if (!isUnwanted(round)) continue;
      withdraw(test);
      this.#withdrawn.add(test);
    }
  }

  get #project(): FullProject | undefined {
    return this.#config.projects[this.#task.projectIndex];
  }

  /** An attempt that shows Kiln's hooks did not take hold says nothing about its test. */
  #unsupported({ status, errors, repeatEachIndex }: Attempt, round: number): 'reuse' | 'lanes' | undefined {
    const workerDied = errors.some(({ message }) => message.includes('worker process exited unexpectedly'));
    if (status !== 'skipped' && !workerDied && !this.#worker.tapped) return 'lanes';
    if (!missedRepeat(errors) || repeatEachIndex === this.#worker.repeatEachIndex) return undefined;
    return round > 0 ? 'reuse' : 'lanes';
  }

  async #fileSuite({ file, repeatEachIndex, ids }: FileInRound): Promise<Suite> {
    const loaded = await loadSpecFor(this.#project, file, this.#config);
    if (loaded) keepTests(loaded.suite, (test) => ids.has(test.id));
    if (!loaded || loaded.suite.allTests().length < ids.size) {
      throw new Error(
        `${file} declared other tests when it was loaded again. Keep random values and times out of test titles.`,
      );
    }
    loaded.repeat(repeatEachIndex);
    return loaded.suite;
  }
}

/** The tests of one round that share a file and a repeat index. */
interface FileInRound {
  file: string;
  repeatEachIndex: number;
  ids: Set<string>;
}

function partsOf(turns: LaneTask['rounds'][number]): FileInRound[] {
  const parts = new Map<string, FileInRound>();
  for (const { repeatEachIndex, tests } of turns) {
    for (const { file, playwrightId } of tests) {
      const key = `${repeatEachIndex} ${file}`;
      parts.set(key, parts.get(key) ?? { file, repeatEachIndex, ids: new Set() });
      parts.get(key)?.ids.add(playwrightId);
    }
  }
  return [...parts.values()];
}
