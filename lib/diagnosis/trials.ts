import { CLEARLY_BROKEN, FAILURES_THAT_PROVE_STATE, MAX_ROUNDS } from '../burn-in/claim.js';
import { FailurePile } from '../burn-in/failure-pile.js';
import { OutOfTime } from '../races/lab.js';
import { type Attempt, isFailure } from '../results/attempt.js';
import type { FailureGroup } from '../results/burn-in-result.js';
import { addCounts, type Counts } from '../statistics/counts.js';
import { median } from '../statistics/median.js';
import type { Stress } from '../stress/stress.js';
import type { Lab, Observation, Setup, Step } from './lab.js';

const BASELINE_RUNS = 12;
/** After a pass, this many failures in a row are a reason to suspect the stage. */
const STREAK = 3;
/** A test that a failing hook or predecessor keeps from running is given up on after this many trials. */
const MAX_EMPTY_TRIALS = 3;
/** A failure is slow if it takes as long as this many passes. */
const SLOW_FAILURE = 5;

/** What some trials showed. The time can end at any point, and what was seen until then still counts. */
export interface Measured extends Counts {
  isCutShort: boolean;
}

/** Runs one test in the lab, and keeps worker reuse and a contaminated stage from bending the counts. */
export class Trials {
  readonly requests = new Set<string>();
  readonly suspects = new Set<string>();
  hasPages = false;
  readonly failedSteps = new Set<Step>();
  /** What makes a new stage necessary, as far as the control has shown. */
  spoiledBy: 'nothing' | 'others' | 'anything' = 'nothing';
  /** What has run since the stage was set up. */
  sinceStaging = { ownPasses: 0, used: false, others: false };
  readonly #failures = { delayed: new FailurePile(), other: new FailurePile() };
  readonly #lab: Lab;
  /** How often it has passed in a row in one worker. Up to there, reuse is not what fails it. */
  #safeRounds = 1;
  readonly #plainPassesMs: number[] = [];
  #lastFailureMs = 0;

  constructor(lab: Lab) {
    this.#lab = lab;
  }

  get failureGroups(): FailureGroup[] {
    return FailurePile.groupsOf(Object.values(this.#failures));
  }

  /** Whether a failure takes far longer than a pass. Not where each pass needs a new worker, which is slow too. */
  failsSlowly(failureMs = this.#lastFailureMs): boolean {
    return this.#safeRounds > 1 && failureMs >= SLOW_FAILURE * median(this.#plainPassesMs);
  }

  forgetDelayedFailures(): void {
    this.#failures.delayed = new FailurePile();
  }

  /** For runs that were made past this class. */
  noteOwnRuns({ runs, failures }: Counts): void {
    this.sinceStaging = { ...this.sinceStaging, ownPasses: this.sinceStaging.ownPasses + runs - failures, used: true };
  }

  addFailure(attempt: Attempt): void {
    this.#count([attempt]);
  }

  /** Runs the test alone, and finds out how far a worker can be reused. */
  async baseline(): Promise<Measured & { endedInStreak: boolean }> {
    const lives: Attempt[][] = [];
    let streak = 0;
    const hasNeverPassed = (): boolean => streak === lives.length;
    const isLongStreak = (): boolean => streak >= (hasNeverPassed() ? CLEARLY_BROKEN : STREAK);
    const cannotRun = (): boolean => lives.filter((life) => life.length === 0).length >= MAX_EMPTY_TRIALS;
    const isCutShort = await runsOutOfTime(async () => {
      for (let rounds = this.#nextLife(lives); rounds > 0; rounds = this.#nextLife(lives)) {
        const { attempts } = await this.#observe({}, Array.from({ length: rounds }));
        lives.push(attempts);
        this.#safeRounds = Math.max(this.#safeRounds, attempts.length - Number(hasFailure(attempts)));
        streak = attempts.length === 1 && hasFailure(attempts) ? streak + 1 : 0;
        if (isLongStreak() || cannotRun()) return;
      }
    });
    return { ...this.#count(this.#certain(lives)), isCutShort, endedInStreak: isLongStreak() && !hasNeverPassed() };
  }

  /** With `untilFailure` it may stop short. */
  async measure(setup: Setup, runs: number, { untilFailure = false } = {}): Promise<Measured> {
    let seen = addCounts();
    // Runs that follow the same predecessors, or share a stage that they spoil, would not be independent.
    const needsOwnWorker = setup.after !== undefined || this.spoiledBy === 'anything';
    const hasEnough = (): boolean => seen.runs >= runs || (untilFailure && seen.failures > 0);
    const isCutShort = await runsOutOfTime(async () => {
      for (let empty = 0; !hasEnough() && empty < MAX_EMPTY_TRIALS; ) {
        const length = needsOwnWorker ? 1 : Math.min(this.#safeRounds, runs - seen.runs);
        const { attempts } = await this.#observe(
          setup,
          Array.from({ length }, () => setup.stress),
        );
        // A run that the stress did not reach is no evidence of it.
        const counts = this.#count(attempts.filter((attempt) => !setup.stress || attempt.stress));
        if (counts.runs === 0) empty++;
        seen = addCounts(seen, counts);
      }
    });
    return { ...seen, isCutShort };
  }

  /** Runs with and without a stress in the order of `isStressed`, in as few workers as it can. */
  async takeTurns(stress: Stress, isStressed: boolean[]): Promise<{ stressed: Measured; plain: Measured }> {
    let [stressed, plain] = [addCounts(), addCounts()];
    const isCutShort = await runsOutOfTime(async () => {
      for (let at = 0, empty = 0; at < isStressed.length && empty < MAX_EMPTY_TRIALS; ) {
        const rounds = isStressed.slice(at, at + this.#safeRounds).map((is) => (is ? stress : undefined));
        const { attempts } = await this.#observe({}, rounds);
        // A run that the stress did not reach belongs to neither side.
        const wereAsPlanned = attempts.filter((attempt, round) => !attempt.stress === !rounds[round]);
        stressed = addCounts(stressed, this.#count(wereAsPlanned.filter((attempt) => attempt.stress)));
        plain = addCounts(plain, this.#count(wereAsPlanned.filter((attempt) => !attempt.stress)));
        at += attempts.length;
        if (attempts.length === 0) empty++;
      }
    });
    return { stressed: { ...stressed, isCutShort: false }, plain: { ...plain, isCutShort } };
  }

  /** Tries each once, in as few workers as it can, until one fails. `failedAt` is its position, or -1. */
  async firstFailure(stresses: Stress[]): Promise<Measured & { failedAt: number }> {
    let [seen, failedAt] = [addCounts(), -1];
    const isCutShort = await runsOutOfTime(async () => {
      for (let at = 0; at < stresses.length && failedAt < 0; at += this.#safeRounds) {
        const { attempts } = await this.#observe({}, stresses.slice(at, at + this.#safeRounds));
        seen = addCounts(seen, this.#count(attempts));
        if (hasFailure(attempts)) failedAt = at + attempts.length - 1;
      }
    });
    return { ...seen, isCutShort, failedAt };
  }

  /** One run alone on the stage as it is, which goes into no count. */
  async failsNow(): Promise<boolean> {
    return hasFailure((await this.#run({}, [undefined])).attempts);
  }

  async restage(): Promise<void> {
    await this.#lab.restage();
    this.sinceStaging = { ownPasses: 0, used: false, others: false };
  }

  /** A failure beyond the rounds that have been seen to be safe, which reuse may have caused. */
  #endsInDoubt(life: Attempt[]): boolean {
    return life.length > this.#safeRounds && hasFailure(life);
  }

  #certain(lives: Attempt[][]): Attempt[] {
    return lives.flatMap((life) => (this.#endsInDoubt(life) ? life.slice(0, -1) : life));
  }

  /** How many rounds the baseline's next worker gets, after workers with these attempts. None if it is complete. */
  #nextLife(lives: Attempt[][]): number {
    const certain = this.#certain(lives);
    const doubtful = lives.filter((life) => this.#endsInDoubt(life)).map(({ length }) => length);
    const shortest = Math.min(...doubtful);
    const isOnlySignOfFlake = doubtful.length > 0 && !hasFailure(certain);
    const isProvedState = doubtful.filter((length) => length === shortest).length >= FAILURES_THAT_PROVE_STATE;
    if (isOnlySignOfFlake && !isProvedState) return shortest;
    return Math.min(doubtful.length > 0 ? this.#safeRounds : MAX_ROUNDS, BASELINE_RUNS - certain.length);
  }

  async #observe(setup: Setup, rounds: (Stress | undefined)[]): Promise<Observation> {
    const { used, others } = this.sinceStaging;
    if ({ nothing: false, others, anything: used }[this.spoiledBy]) await this.restage();
    return this.#run(setup, rounds);
  }

  async #run(setup: Setup, rounds: (Stress | undefined)[]): Promise<Observation> {
    const observation = await this.#lab.run(setup, rounds, this.#safeRounds);
    const { attempts, requests, failedSteps } = observation;
    this.sinceStaging = {
      ownPasses: this.sinceStaging.ownPasses + attempts.length - Number(hasFailure(attempts)),
      used: true,
      others: this.sinceStaging.others || Boolean(setup.after ?? setup.beside),
    };
    for (const request of requests) this.requests.add(request);
    for (const suspect of observation.suspects ?? []) this.suspects.add(suspect);
    this.hasPages ||= observation.hasPages ?? false;
    for (const step of failedSteps) this.failedSteps.add(step);
    return observation;
  }

  #count(attempts: Attempt[]): Counts {
    const failures = attempts.filter(isFailure);
    this.#lastFailureMs = failures.at(-1)?.durationMs ?? this.#lastFailureMs;
    for (const attempt of attempts)
      if (!attempt.stress && !isFailure(attempt)) this.#plainPassesMs.push(attempt.durationMs);
    for (const failure of failures)
      this.#failures[failure.stress?.condition === 'network' ? 'delayed' : 'other'].add(failure);
    return { runs: attempts.length, failures: failures.length };
  }
}

function hasFailure(attempts: Attempt[]): boolean {
  return attempts.some(isFailure);
}

async function runsOutOfTime(work: () => Promise<void>): Promise<boolean> {
  try {
    await work();
    return false;
  } catch (error) {
    if (error instanceof OutOfTime) return true;
    throw error;
  }
}
