// The search for races of many tests at once, for `races` and for a burn-in.

import type { Unit } from '../../lib/burn-in/plan.js';
import { variationCommand } from '../../lib/experiments/command.js';
import { OutOfTime } from '../../lib/experiments/inquiry.js';
import { failed, type Log, type Observation, type Trial } from '../../lib/experiments/log.js';
import { type Runnable, runnableOf } from '../../lib/experiments/runnables.js';
import { describeSearch } from '../../lib/output/words/searched-test.js';
import { racesIn } from '../../lib/races/found-race.js';
import { isRuledOut, type Searched } from '../../lib/races/gate.js';
import { rankOf, unfinishedOf, type WorkLeft, workLeftIn } from '../../lib/races/outlook.js';
import { type SearchPlan, searchOf } from '../../lib/races/search.js';
import { MAX_LAPSES, SetUpLooks, type UnderSearch } from '../../lib/races/set-up-looks.js';
import { replayStored, type StoredRun } from '../../lib/races/stored-search.js';
import { searchVerdictOf, surelyFailsAtTimes } from '../../lib/races/verdict.js';
import type { Race, Unfinished } from '../../lib/results/race-result.js';
import type { Shard } from '../../lib/results/shard.js';
import type { ListedTest } from '../../lib/results/suite-result.js';
import { refOf } from '../../lib/results/test-ref.js';
import { plural, testName } from '../../lib/results/words.js';
import type { RaceStress } from '../../lib/stress/stress.js';
import { MARGIN_ANNOTATION } from '../../lib/stress/trace.js';
import { LaneQueue } from '../lanes/experiments/lane-queue.js';
import { runInQueue } from '../lanes/experiments/real-lab.js';
import { explainerFor } from '../lanes/repairs/explain-races.js';

const PROGRESS_EVERY_MS = 250;

export interface Assignment {
  /** Nothing for a test that is not to be searched. */
  planOf(test: ListedTest): SearchPlan | undefined;
  shard?: Shard;
  /** By test, the runs of a search that this one goes on from. */
  earlier?: Map<string, StoredRun[]>;
  /** Give advice in prose alone, which takes no runs. */
  skipsEdits?: boolean;
  /** Marks those of a test's races that are older. */
  mark?(test: ListedTest, races: Race[]): Race[];
}

interface Subject extends UnderSearch {
  test: ListedTest;
  own: Runnable;
  plan: SearchPlan;
}

/** The tests whose races this shard looks for. Unlike repeats, a search cannot be split. */
export function shareOf(units: Unit[], { current, total }: Shard = { current: 1, total: 1 }): ListedTest[] {
  return units.flatMap(({ tests }) => tests).filter((_, at) => at % total === current - 1);
}

/** Every test asks the queue for one run after another, and `rankOf` says whose is first. */
export class TestSearches {
  /** Every test of the share, in the suite's order. */
  readonly searched = new Map<string, Searched>();
  /** Of the work that is left, on all lanes. */
  etaMs: number | undefined;
  #queue: LaneQueue;
  #explain: ReturnType<typeof explainerFor>;
  /** Set-up seems to have lapsed, so no search goes on until that is known. */
  #isPaused = false;
  readonly #subjects: Subject[] = [];
  readonly #looks: SetUpLooks<Subject>;
  readonly #givesEdits: boolean;
  readonly #mark: NonNullable<Assignment['mark']>;

  constructor(
    queue: LaneQueue,
    { planOf, shard, earlier, skipsEdits, mark = (_, races): Race[] => races }: Assignment,
  ) {
    this.#mark = mark;
    this.#queue = queue;
    this.#explain = explainerFor(queue);
    this.#givesEdits = !skipsEdits;
    this.#looks = new SetUpLooks(this.#subjects, {
      hasWebServer: queue.testbed.outages.hasServers,
      renew: () => this.#renew(),
      run: ({ own }, trial) => runInQueue(this.#queue, own, trial),
    });
    for (const test of shareOf(queue.testbed.units, shard)) {
      const [plan, own] = [planOf(test), runnableOf(queue.suite, test)];
      if (plan) this.searched.set(test.id, { test: describeSearch(test) });
      if (!plan || !own) continue;
      const inquiry = searchOf(own, queue.suite, plan);
      replayStored(inquiry, earlier?.get(test.id) ?? []);
      this.#subjects.push({ test, own, plan, inquiry, goesOn: plan.goesOn });
    }
  }

  get logs(): Map<string, Log> {
    return new Map(this.#subjects.map(({ test, inquiry }) => [test.id, inquiry.log]));
  }

  async run(): Promise<this> {
    // Progress reads every log, so a larger suite gets less of it.
    const timer = setInterval(() => this.#emitProgress(), Math.max(PROGRESS_EVERY_MS, this.#subjects.length));
    try {
      await this.#searchAll();
    } catch (error) {
      if (!(error instanceof OutOfTime)) throw error;
    } finally {
      clearInterval(timer);
      await this.#queue.close();
    }
    const left = this.#workLeft();
    for (const [at, subject] of this.#subjects.entries()) {
      const { inquiry, isSetAside, isColdStart } = subject;
      const unfinished = inquiry.next && !isSetAside ? unfinishedOf(inquiry.log, left[at] ?? { runs: 0 }) : undefined;
      if (inquiry.next || isColdStart) await this.#conclude(subject, { inProse: true, unfinished });
    }
    this.#emitProgress();
    return this;
  }

  /** Set-up has been seen not to last. */
  get hasLapsed(): boolean {
    return this.#looks.lapses > 0;
  }

  async #searchAll(): Promise<void> {
    const { testbed } = this.#queue;
    const looks = this.#looks;
    let open = this.#subjects;
    while (testbed.executor && !testbed.call.isStopping && looks.lapses < MAX_LAPSES) {
      this.#isPaused = false;
      await Promise.all(open.map((subject) => this.#search(subject)));
      if (testbed.call.isStopping) break;
      if (!this.#isPaused && !looks.seemsLapsed) {
        await looks.lookAtColdStarts();
        const tell = ({ test }: Subject, sign: string): void =>
          testbed.call.addNotice(`${testName(test)} is searched again, with a new set-up for each run. ${sign}`);
        for (const subject of await looks.lookAtLeftOverData(tell)) await this.#search(subject);
        break;
      }
      await looks.lookAtLapse();
      open = this.#subjects.filter(({ inquiry, isSetAside }) => inquiry.next && !isSetAside);
    }
    if (looks.lapses > 0)
      testbed.call.addNotice(
        `What set-up gives the tests, such as a session, was lost ${plural(looks.lapses, 'time')}. Each time set-up ran again, and the runs that had failed meanwhile were done again.${looks.lapses === MAX_LAPSES ? ' That is the most that one search does. Go on with --resume.' : ''}`,
      );
  }

  async #renew(): Promise<boolean> {
    const { testbed, indexes } = this.#queue;
    await this.#queue.close();
    const executor = await testbed.setUpAgain();
    if (!executor) return false;
    this.#queue = new LaneQueue(testbed, executor, indexes);
    this.#explain = explainerFor(this.#queue);
    return true;
  }

  /** @throws {OutOfTime} Also for a pause. */
  async #run({ own, inquiry }: Subject, trial: Trial): Promise<Observation | undefined> {
    if (inquiry.log.runs.slice(-1).some(failed)) this.#isPaused ||= this.#looks.seemsLapsed;
    if (this.#isPaused) this.#queue.withdrawRuns();
    const order = { stopsAtFailures: Boolean(this.#queue.testbed.plan.limits.maxFailures) };
    const rank = rankOf(trial, inquiry.log, order);
    const seen = this.#isPaused ? undefined : await runInQueue(this.#queue, own, trial, rank);
    if (!seen && this.#isPaused) throw new OutOfTime();
    return seen;
  }

  async #search(subject: Subject): Promise<void> {
    const { test, inquiry } = subject;
    const { call, limits, plan } = this.#queue.testbed;
    const { maxFailures } = plan.limits;
    await inquiry.conduct({ run: (trial) => this.#run(subject, trial) });
    if (inquiry.next) return;
    const { search, test: concluded } = await this.#conclude(subject, { inProse: true });
    if (search?.reason === 'badMargin')
      call.addError({
        message: `The ${MARGIN_ANNOTATION} annotation of ${testName(test)} must have a time as its description, such as '100ms', or '0' for no delays.`,
      });
    // Advice may need lanes of its own, so the verdict does not wait for it.
    if (this.#givesEdits && search?.races.length && !concluded.races.every(({ older }) => older))
      await this.#conclude(subject, { inProse: false });
    const isEnough =
      maxFailures && [...this.searched.values()].filter((each) => isRuledOut(each.test)).length >= maxFailures;
    if (isEnough && this.#subjects.some((other) => other.inquiry.next)) limits.stop('maxFailures');
  }

  async #conclude(
    { test, plan, inquiry, isColdStart }: Subject,
    { inProse, unfinished }: { inProse: boolean; unfinished?: Unfinished },
  ): Promise<Searched> {
    const { suite, testbed } = this.#queue;
    const search = searchVerdictOf(inquiry.log, plan, { isColdStart });
    const commandFor = (stress: RaceStress | undefined): string =>
      variationCommand(test, { after: search.after, stress }, suite, testbed.plan.invocation);
    const races = this.#mark(test, await this.#explain(test, search.races, commandFor, { inProse }));
    const searched = { test: describeSearch(test, search, { races, unfinished }), search };
    this.searched.set(test.id, searched);
    return searched;
  }

  /**
   * A race counts from its proof on, and a flake from when it is sure, though the test's search may end much later. A race that
   * may be older has to wait for that.
   */
  get #failing(): ListedTest[] {
    return this.#subjects.flatMap(({ test, plan, inquiry }) => {
      const concluded = this.searched.get(test.id)?.test;
      const isRacy = !plan.goesOn && racesIn(inquiry.log).length > 0;
      return isRacy || surelyFailsAtTimes(inquiry.log) || (concluded && isRuledOut(concluded)) ? [test] : [];
    });
  }

  #workLeft(): WorkLeft[] {
    return workLeftIn(this.#subjects.map(({ inquiry }) => inquiry.log));
  }

  #emitProgress(): void {
    const left = this.#workLeft();
    const sum = (values: number[]): number => values.reduce((total, value) => total + value, 0);
    const done = sum(this.#subjects.map(({ inquiry }) => inquiry.log.runs.length));
    const times = left.map(({ ms = 0 }) => ms);
    // One test keeps one lane busy at most.
    const lanes = Math.min(this.#queue.executor.size, times.filter(Boolean).length || 1);
    this.etaMs = done > 0 ? Math.round(sum(times) / lanes) : undefined;
    this.#queue.testbed.call.emit({
      type: 'progress',
      searching: true,
      done,
      total: done + sum(left.map(({ runs }) => runs)),
      failing: this.#failing.map(refOf),
      ...(this.etaMs !== undefined && { etaMs: this.etaMs }),
    });
  }
}
