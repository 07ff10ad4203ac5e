// Before a search blames tests, it checks whether their failures are the doing of the servers or the set-up.
import { MAX_ROUNDS } from '../burn-in/claim.js';
import { isColdStart, mayBeColdStart } from '../burn-in/second-looks/cold-start.js';
import { MAX_IN_VAIN } from '../burn-in/second-looks/look-again.js';
import { keepsFailing, LASTING_FAILURES, sinceLastPass } from '../experiments/controls.js';
import { unexplainedIn } from '../experiments/explained.js';
import type { Inquiry } from '../experiments/inquiry.js';
import { failed, type Log, type Observation, type Run, type Trial } from '../experiments/log.js';
import { failureOf, markOf, type TestError } from '../results/attempt.js';
import type { Moment } from '../stress/trace.js';
import { type LeftOver, leftOverIn, writesLeftBehindIn } from './left-over.js';

const MAX_WITNESSES = 6;
/** After this many, the search stops. */
export const MAX_LAPSES = 20;

export interface UnderSearch {
  inquiry: Inquiry;
  /** Its races may be accepted, so one of them is no reason to stop. */
  goesOn?: boolean;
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
  /** By name, once for each test that has done without it on a new stage. */
  readonly #needlessWrites: string[] = [];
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
    const { failing, begun } = await this.#failingOnThisStage();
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
    const isConfirmed = hasLapsed || failing.some(({ isSetAside }) => isSetAside);
    if (hasLapsed) this.lapses++;
    else this.#giveUpOn(failing);
    if (isConfirmed || this.lapses > 0) this.#goBack([...failing, ...begun], { isConfirmed });
  }

  /** Those that keep failing, and those that have only `begun` to. One that passes here again has not lost its set-up. */
  async #failingOnThisStage(): Promise<{ failing: Test[]; begun: Test[] }> {
    const [failing, begun]: [Test[], Test[]] = [this.#failing, []];
    for (const test of this.#tests) {
      if (this.#isDecided(test) || failing.includes(test) || sinceLastPass(test.inquiry.log).length === 0) continue;
      const isWitness = !failing.some(hasPassed);
      let runsLeft = isWitness ? LASTING_FAILURES - 1 : 1;
      while (runsLeft > 0 && !(await this.#passes(test))) runsLeft--;
      if (runsLeft === 0) (isWitness ? failing : begun).push(test);
    }
    return { failing: failing.sort((a, b) => Number(hasPassed(b)) - Number(hasPassed(a))), begun };
  }

  #giveUpOn(failing: Test[]): void {
    for (const test of failing) {
      test.isSetAside ||= hasPassed(test);
      this.#notTheSetUp.add(test);
    }
    this.#inVain++;
  }

  #goBack(tests: Test[], lapse: { isConfirmed: boolean }): void {
    for (const test of tests) if (!this.#isDecided(test)) test.inquiry = test.inquiry.backToLastPass(lapse);
  }

  #isDecided(test: Test): boolean {
    const { log, next } = test.inquiry;
    return test.isSetAside || this.#notTheSetUp.has(test) || (log.proofs.length > 0 && !next);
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

  /**
   * For when every search has ended. A test whose runs met what an earlier one had saved is searched again, with a new stage for
   * each run. If that does not take the data away, its first search stands.
   */
  async lookAtLeftOverData(onBegin: (test: Test, sign: string) => void): Promise<Test[]> {
    const searchedAgain: Test[] = [];
    for (const test of this.#tests) {
      const { log, next } = test.inquiry;
      if (next || (!test.goesOn && log.proofs.length > 0) || log.controls.some(failed)) continue;
      const seen = leftOverIn(log.runs);
      const lost = seen ? undefined : await this.#failureOnNewData(test);
      if (!seen && !lost) continue;
      const leftOver = seen ?? { sign: 'A delay that it had passed fails it on a new set-up.', isMetBy: () => false };
      onBegin(test, leftOver.sign);
      if (await this.#searchOnNewStages(test, leftOver)) searchedAgain.push(test);
      if (lost && test.inquiry.log.proofs.length <= log.proofs.length)
        test.inquiry.log.addFact({ kind: 'setAside', runs: [lost] });
    }
    return searchedAgain;
  }

  /** A test that passes although a write never arrived does not need that write, or had its data from an earlier run. */
  async #failureOnNewData(test: Test): Promise<Run | undefined> {
    const isOpen = ({ name }: Moment): boolean =>
      this.#needlessWrites.filter((each) => each === name).length < MAX_IN_VAIN;
    const passed = test.inquiry.log.runs.find((run) => writesLeftBehindIn(run).some(isOpen));
    if (!passed || !(await this.#stages.renew())) return undefined;
    const seen = await this.#stages.run(test, passed.trial);
    if (seen && failed(seen)) return { ...seen, trial: passed.trial };
    this.#needlessWrites.push(...writesLeftBehindIn(passed).map(({ name }) => name));
    return undefined;
  }

  /** False if the first search stands, as it does with any failure that the second has not found again. */
  async #searchOnNewStages(test: Test, { isMetBy }: LeftOver): Promise<boolean> {
    const [first, second] = [test.inquiry, test.inquiry.anew()];
    test.inquiry = second;
    while (second.next && !second.log.runs.some(isMetBy) && (await this.#stages.renew()))
      second.record(await this.#stages.run(test, second.next));
    const moreRaces = second.log.proofs.length - first.log.proofs.length;
    const isBetter = moreRaces > 0 || (moreRaces === 0 && !second.next && unexplainedIn(first.log).length === 0);
    test.inquiry = isBetter ? second : first;
    return isBetter;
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
  const after = log.all('needs')[0]?.runnables;
  const maxDepth = log.excusedBy('reuse').length > 0 ? 0 : MAX_ROUNDS - 1;
  const place = { maxDepth, mayShareWorker: false, mayFollowFailure: false };
  return { phase: 'settle', side: 'check', variation: after ? { after } : {}, ...place };
}
