import type { FullConfig, Suite, TestCase, TestError, TestResult } from '@playwright/test/reporter';
import { type Attempt, isFailure } from '../../../lib/results/attempt.js';
import type { Stress } from '../../../lib/stress/stress.js';
import { describeAttempt, describeError, describeTest } from '../describe.js';
import { explain } from '../explain.js';
import {
  type Internals,
  type PrivateConfig,
  type PrivateProject,
  type PrivateSuite,
  setRetries,
  withdraw,
} from '../internals.js';
import type { LaneTask, ReportOf } from '../messages.js';
import type { EarlyReporter } from '../reporter.js';
import type { TapHooks, WorkerTap } from '../tap/worker-tap.js';
import { report } from '../uplink.js';
import { Pace } from './pace.js';
import { announceRepeat, missedRepeat, shareWorker } from './warm-repeats.js';

export interface LoadedProject {
  internals: Internals;
  config: PrivateConfig;
  project: PrivateProject;
}

/** Swaps a run's tests for one batch's, and relays what they do. */
export class BatchReporter implements EarlyReporter {
  readonly #task: LaneTask;
  readonly #loaded: LoadedProject;
  readonly #tap: WorkerTap;
  readonly #rounds = new Map<TestCase, number>();
  /** From Playwright's count of workers, which is this process's own, to the burn-in's. */
  readonly #workerIndexes = new Map<number, number>();
  readonly #pace: Pace;
  #lastRound = Infinity;
  /** The index that the current worker started with, and whether the tap has seen it get tests. */
  #worker = { repeatEachIndex: -1, tapped: false };
  #current = { round: 0, workerIndex: -1 };
  #exposure: ReportOf<'exposure'> | undefined;

  constructor(task: LaneTask, loaded: LoadedProject, tap: WorkerTap) {
    this.#tap = tap;
    this.#task = task;
    this.#loaded = loaded;
    this.#pace = new Pace(task);
  }

  get tapHooks(): TapHooks {
    const { handover, projectIndex, parallelIndex, workerIndexes, stresses, paced, env } = this.#task;
    const projectEnv = Object.entries(handover.projectEnv[projectIndex] ?? {}).map(([name, value]) => [
      name,
      value ?? undefined,
    ]);
    return {
      briefing: { runBag: handover.runBag, stressed: stresses !== undefined },
      onReport: (said) => {
        if (said.type === 'exposure') this.#exposure = said;
        else report(said);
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
        group.stress = this.#pace.stressOf(group.repeatEachIndex ?? this.#worker.repeatEachIndex);
      },
      ...(paced && { onGroupEnd: () => this.#pace.leave(this.#current.round) }),
    };
  }

  nextRound(stress: Stress | undefined): void {
    this.#pace.allow(stress);
  }

  /** A test is never cut off for this: what it left half done could fail another. */
  finishRound(): void {
    this.endAfter(this.#current.round);
  }

  /** Later rounds neither run nor report. */
  endAfter(lastRound: number): void {
    this.#lastRound = Math.min(this.#lastRound, lastRound);
    for (const [test, round] of this.#rounds) if (round > this.#lastRound) withdraw(test);
    this.#pace.end();
  }

  printsToStdio(): boolean {
    return true;
  }

  onConfigure(): void {}

  onBegin(): void {}

  async preprocess({ suite }: { suite: Suite }): Promise<void> {
    const projectSuites: PrivateSuite[] = suite.suites;
    for (const projectSuite of projectSuites) projectSuite._entries = [];
    const target = projectSuites.find((projectSuite) => projectSuite.project() === this.#loaded.project.project);
    for (const [round, turns] of this.#task.rounds.entries()) {
      for (const part of partsOf(turns)) {
        const fileSuite = await this.#fileSuite(part);
        target?._addSuite?.(fileSuite);
        for (const test of fileSuite.allTests()) {
          setRetries(test, 0);
          shareWorker(test, round);
          this.#rounds.set(test, round);
          if (round > this.#lastRound) withdraw(test);
        }
      }
    }
  }

  onTestBegin(test: TestCase, { workerIndex, retry }: TestResult): void {
    const round = this.#rounds.get(test) ?? 0;
    if (round > this.#lastRound) return;
    if (workerIndex >= 0) this.#current = { round, workerIndex };
    report({
      type: 'attemptBegin',
      testId: describeTest(test, this.#config).id,
      retry,
      repeatEachIndex: test.repeatEachIndex,
    });
  }

  onTestEnd(test: TestCase, result: TestResult): void {
    const round = this.#rounds.get(test) ?? 0;
    if (round > this.#lastRound) return;
    const { attempt, killed } = this.#tap.explain(describeAttempt(test, result, this.#config));
    const feature = this.#unsupported(attempt, round);
    if (feature) {
      report({ type: 'unsupported', feature });
      this.endAfter(round - 1);
      return;
    }
    const failed = isFailure(attempt);
    if (killed) {
      report({ type: 'lost', reason: killed });
      this.endAfter(round - 1);
      return;
    }
    const exposure = this.#exposure;
    const stress = exposure?.stress;
    this.#exposure = undefined;
    // A worker that dies between tests fails the next one with no index. Its history still led there.
    const local = failed && result.workerIndex < 0 ? this.#current.workerIndex : result.workerIndex;
    const workerIndex = this.#workerIndexes.get(local) ?? -1;
    const parallelIndex = workerIndex < 0 ? -1 : this.#task.parallelIndex;
    report({
      type: 'attemptEnd',
      testId: describeTest(test, this.#config).id,
      attempt: { ...attempt, workerIndex, parallelIndex, ...(stress && { stress }) },
      round,
      exposure,
    });
    if (failed) this.endAfter(round);
  }

  onStdErr(chunk: string | Buffer): void {
    if (this.#task.handover.env.DEBUG) report({ type: 'log', text: String(chunk) });
  }

  onEnd(): void {
    const rounds = this.#task.rounds.length;
    const neverReused = this.#lastRound === Infinity && rounds > 1 && this.#workerIndexes.size >= rounds;
    if (neverReused) report({ type: 'unsupported', feature: 'reuse' });
  }

  onError(error: TestError): void {
    const explained = explain(describeError(error, this.#config));
    if (explained) report({ type: 'error', error: explained, round: this.#current.round });
  }

  get #config(): FullConfig {
    return this.#loaded.config.config;
  }

  /** An attempt that shows Kiln's hooks did not take hold says nothing about its test. */
  #unsupported({ status, errors, repeatEachIndex }: Attempt, round: number): 'reuse' | 'lanes' | undefined {
    const workerDied = errors.some(({ message }) => message.includes('worker process exited unexpectedly'));
    if (status !== 'skipped' && !workerDied && !this.#worker.tapped) return 'lanes';
    if (!missedRepeat(errors) || repeatEachIndex === this.#worker.repeatEachIndex) return undefined;
    return round > 0 ? 'reuse' : 'lanes';
  }

  async #fileSuite({ file, repeatEachIndex, ids }: Part): Promise<Suite> {
    const { internals, config, project } = this.#loaded;
    const { suiteUtils, testLoader } = internals;
    const suite = suiteUtils.bindFileSuiteToProject(project, await testLoader.loadTestFile(file, config));
    suiteUtils.filterTestsRemoveEmptySuites(suite, (test) => ids.has(test.id));
    if (suite.allTests().length < ids.size) {
      throw new Error(
        `${file} declared other tests when it was loaded again. Keep random values and times out of test titles.`,
      );
    }
    suiteUtils.applyRepeatEachIndex(project, suite, repeatEachIndex);
    return suite;
  }
}

/** The tests of one round that share a file and a repeat index. */
interface Part {
  file: string;
  repeatEachIndex: number;
  ids: Set<string>;
}

function partsOf(turns: LaneTask['rounds'][number]): Part[] {
  const parts = new Map<string, Part>();
  for (const { repeatEachIndex, tests } of turns) {
    for (const { file, playwrightId } of tests) {
      const key = `${repeatEachIndex} ${file}`;
      parts.set(key, parts.get(key) ?? { file, repeatEachIndex, ids: new Set() });
      parts.get(key)?.ids.add(playwrightId);
    }
  }
  return [...parts.values()];
}
