import { CLEARLY_BROKEN, FAILURES_THAT_PROVE_STATE, MAX_ROUNDS } from '../burn-in/claim.js';
import { FailurePile } from '../burn-in/failure-pile.js';
import { type Attempt, isFailure } from '../results/attempt.js';
import type { FailureGroup } from '../results/burn-in-result.js';
import { addCounts, type Counts } from '../statistics/counts.js';
import type { Stress } from '../stress/stress.js';
import type { Lab, Observation, Setup, Step } from './lab.js';

const BASELINE_RUNS = 12;
/** After a pass, this many failures in a row are a reason to suspect the stage. */
const STREAK = 3;
/** A test that a failing hook or predecessor keeps from running is given up on after this many trials. */
const MAX_EMPTY_TRIALS = 3;

/** Runs one test in the lab, and keeps worker reuse and a contaminated stage from bending the counts. */
export class Trials {
  control: Counts = addCounts();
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

  constructor(lab: Lab) {
    this.#lab = lab;
  }

  get failureGroups(): FailureGroup[] {
    return FailurePile.groupsOf(Object.values(this.#failures));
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

  /** Runs the test alone, and finds out how far a worker can be reused. Resolves to true if it ended in a streak. */
  async baseline(): Promise<boolean> {
    const lives: Attempt[][] = [];
    const isDoubtful = (life: Attempt[]): boolean => life.length > this.#safeRounds && hasFailure(life);
    const counted = (): Attempt[] => lives.flatMap((life) => (isDoubtful(life) ? life.slice(0, -1) : life));
    /** The length of the shortest life whose failure has to be replayed, since it may be the only sign of a flake. */
    const doubt = (): number => {
      const lengths = hasFailure(counted()) ? [] : lives.filter(isDoubtful).map(({ length }) => length);
      const shortest = Math.min(...lengths);
      return lengths.length > 0 && lengths.filter((length) => length === shortest).length < FAILURES_THAT_PROVE_STATE
        ? shortest
        : 0;
    };
    let streak = 0;
    try {
      while (counted().length < BASELINE_RUNS || doubt() > 0) {
        if (lives.filter((life) => life.length === 0).length >= MAX_EMPTY_TRIALS) break;
        const depth = lives.some(isDoubtful) ? this.#safeRounds : MAX_ROUNDS;
        const rounds = doubt() || Math.min(depth, BASELINE_RUNS - counted().length);
        const { attempts } = await this.#observe({}, Array.from({ length: rounds }));
        lives.push(attempts);
        this.#safeRounds = Math.max(this.#safeRounds, attempts.length - Number(hasFailure(attempts)));
        streak = attempts.length === 1 && hasFailure(attempts) ? streak + 1 : 0;
        if (streak >= (streak === lives.length ? CLEARLY_BROKEN : STREAK)) return streak < lives.length;
      }
      return false;
    } finally {
      this.control = this.#count(counted());
    }
  }

  /** With `untilFailure` it may stop short. `into` is kept up to date, since the time can end at any point. */
  async measure(setup: Setup, runs: number, into: Counts, { untilFailure = false } = {}): Promise<Counts> {
    let seen = addCounts();
    for (let empty = 0; seen.runs < runs && empty < MAX_EMPTY_TRIALS && !(untilFailure && seen.failures > 0); ) {
      // Runs that follow the same predecessors, or share a stage that they spoil, would not be independent.
      const rounds = setup.after || this.spoiledBy === 'anything' ? 1 : Math.min(this.#safeRounds, runs - seen.runs);
      const { attempts } = await this.#observe(
        setup,
        Array.from({ length: rounds }, () => setup.stress),
      );
      // A run that the stress did not reach is no evidence of it.
      const counts = this.#count(attempts.filter((attempt) => !setup.stress || attempt.stress));
      if (counts.runs === 0) empty++;
      seen = addCounts(seen, counts);
      Object.assign(into, addCounts(into, counts));
    }
    return seen;
  }

  /** Tries each once, in as few workers as it can, and resolves to the position of the first that fails, or -1. */
  async firstFailure(stresses: Stress[], into: Counts): Promise<number> {
    for (let at = 0; at < stresses.length; at += this.#safeRounds) {
      const { attempts } = await this.#observe({}, stresses.slice(at, at + this.#safeRounds));
      Object.assign(into, addCounts(into, this.#count(attempts)));
      if (hasFailure(attempts)) return at + attempts.length - 1;
    }
    return -1;
  }

  /** One run alone on the stage as it is, which goes into no count. */
  async failsNow(): Promise<boolean> {
    return hasFailure((await this.#run({}, [undefined])).attempts);
  }

  async restage(): Promise<void> {
    await this.#lab.restage();
    this.sinceStaging = { ownPasses: 0, used: false, others: false };
  }

  async #observe(setup: Setup, rounds: (Stress | undefined)[]): Promise<Observation> {
    const { used, others } = this.sinceStaging;
    if ({ nothing: false, others, anything: used }[this.spoiledBy]) await this.restage();
    return this.#run(setup, rounds);
  }

  async #run(setup: Setup, rounds: (Stress | undefined)[]): Promise<Observation> {
    const observation = await this.#lab.run(setup, rounds);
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
    for (const failure of failures)
      this.#failures[failure.stress?.condition === 'network' ? 'delayed' : 'other'].add(failure);
    return { runs: attempts.length, failures: failures.length };
  }
}

function hasFailure(attempts: Attempt[]): boolean {
  return attempts.some(isFailure);
}
