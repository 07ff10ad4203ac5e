// Before a search blames tests, it checks whether their failures are the doing of the servers or the set-up.
import { MAX_ROUNDS } from '../burn-in/claim.js';
import { isColdStart, mayBeColdStart } from '../burn-in/second-looks/cold-start.js';
import { MAX_IN_VAIN } from '../burn-in/second-looks/look-again.js';
import { keepsFailing, sinceLastPass } from '../experiments/controls.js';
import type { Inquiry } from '../experiments/inquiry.js';
import { failed, type Log, type Observation, type Trial } from '../experiments/log.js';
import { failureOf, markOf, type TestError } from '../results/attempt.js';

const MAX_WITNESSES = 6;
/** After this many, the search stops. */
export const MAX_LAPSES = 20;

export interface UnderSearch {
  inquiry: Inquiry;
  /** A new stage would let it pass again for a while, which would make it look flaky. So its search goes no further. */
  isSetAside?: boolean;
  isColdStart?: boolean;
}

export interface Stages<Test> {
  hasWebServer: boolean;
  /** Runs the servers and set-up again. False if that cannot be done. */
  renew(): Promise<boolean>;
  /** While no other test runs. */
  run(test: Test, trial: Trial): Promise<Observation | undefined>;
}

/** It changes the tests that it is given. */
export class SetUpLooks<Test extends UnderSearch> {
  /** How often a new stage has made tests pass again. */
  lapses = 0;
  readonly #tests: Test[];
  readonly #stages: Stages<Test>;
  /** They fail on a new stage too. */
  readonly #notTheSetUp = new Set<Test>();
  #inVain = 0;

  constructor(tests: Test[], stages: Stages<Test>) {
    this.#tests = tests;
    this.#stages = stages;
  }

  /** Tests have begun to fail together. Once a lapse has been seen, one test is enough. */
  get seemsLapsed(): boolean {
    const failing = this.#failing;
    if (this.#inVain === MAX_IN_VAIN) return false;
    return this.lapses > 0 ? failing.length > 0 : failing.length > 1 && failing.some(hasPassed);
  }

  /** If a new stage makes one of them pass twice, every search that was failing goes back to its last pass. */
  async lookAtLapse(): Promise<void> {
    const failing = this.#failing.sort((a, b) => Number(hasPassed(b)) - Number(hasPassed(a)));
    let [isStageNew, hasLapsed] = [false, false];
    for (const test of failing.slice(0, MAX_WITNESSES)) {
      if (!isStageNew && !(await this.#stages.renew())) break;
      const passesOnce = await this.#passes(test);
      const passesTwice = passesOnce && (await this.#passes(test));
      // It uses something up, which others may need too, as one that logs out does.
      test.isSetAside = passesOnce && !passesTwice;
      isStageNew = !test.isSetAside;
      hasLapsed ||= passesTwice;
    }
    if (!isStageNew) await this.#stages.renew();
    // Otherwise a test that had only begun to fail would pass on the new stage, and look flaky.
    const doesStageMatter = hasLapsed || this.lapses > 0 || failing.some(({ isSetAside }) => isSetAside);
    if (hasLapsed) this.lapses++;
    else this.#giveUpOn(failing);
    if (doesStageMatter) this.#goBack();
  }

  #giveUpOn(failing: Test[]): void {
    for (const test of failing) {
      test.isSetAside ||= hasPassed(test);
      this.#notTheSetUp.add(test);
    }
    this.#inVain++;
  }

  #goBack(): void {
    for (const test of this.#tests) {
      const { log, next } = test.inquiry;
      const isDecided = test.isSetAside || this.#notTheSetUp.has(test) || (log.proofs.length > 0 && !next);
      if (!isDecided && sinceLastPass(log).length > 0) test.inquiry = test.inquiry.backToLastPass();
    }
  }

  /** For when every search has ended. */
  async lookAtColdStarts(): Promise<void> {
    let inVain = 0;
    for (const test of this.#tests.filter(({ inquiry }) => this.#mayBeColdStart(inquiry))) {
      const first = async (): Promise<TestError | undefined> => {
        const seen = (await this.#stages.renew()) ? await this.#run(test) : undefined;
        return seen && failed(seen) ? failureOf(seen.attempt) : undefined;
      };
      const passesAll = async (runs: number): Promise<boolean> =>
        runs === 0 || ((await this.#passes(test)) && passesAll(runs - 1));
      const errors = test.inquiry.log.failures.map(({ attempt }) => failureOf(attempt));
      test.isColdStart = await isColdStart({ first, passesAll }, errors);
      if (!test.isColdStart && ++inVain === MAX_IN_VAIN) return;
    }
  }

  get #failing(): Test[] {
    return this.#tests.filter(
      (test) => !test.isSetAside && !this.#notTheSetUp.has(test) && keepsFailing(test.inquiry.log),
    );
  }

  #mayBeColdStart({ log, next }: Inquiry): boolean {
    const failsFirstOnly = log.evidence.findLastIndex(failed) === 0 && log.evidence[0] === log.runs[0];
    if (next || !failsFirstOnly || log.evidence.length === 1 || log.proofs.length > 0) return false;
    // One that began after other tests had long been passing did not meet a new server.
    const firsts = this.#tests.flatMap(({ inquiry }) => inquiry.log.runs.find((run) => !failed(run)) ?? []);
    const marks = [...log.evidence.slice(0, 1), ...firsts].map((run) => {
      const startMs = Date.parse(run.attempt.startTime);
      return { failed: failed(run), startMs, endMs: startMs + run.attempt.durationMs };
    });
    return mayBeColdStart(
      marks.sort((a, b) => a.endMs - b.endMs),
      this.#stages.hasWebServer,
    );
  }

  async #passes(test: Test): Promise<boolean> {
    const seen = await this.#run(test);
    return seen !== undefined && markOf(seen.attempt) === 'pass';
  }

  #run(test: Test): Promise<Observation | undefined> {
    return this.#stages.run(test, plainTrial(test.inquiry.log));
  }
}

function hasPassed({ inquiry }: UnderSearch): boolean {
  return inquiry.log.runs.some((run) => !failed(run));
}

function plainTrial(log: Log): Trial {
  const after = log.all('needs')[0]?.steps;
  const maxDepth = log.excusedBy('reuse').length > 0 ? 0 : MAX_ROUNDS - 1;
  const place = { maxDepth, mayShareWorker: false, mayFollowFailure: false, isAlone: true };
  return { phase: 'settle', side: 'check', setup: after ? { after } : {}, ...place };
}
