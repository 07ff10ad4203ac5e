import { failureOf } from '../results/attempt.js';
import { FAMILIES, FAMILY_NAMES, type Family, idOf, type Suspect } from '../stress/suspect.js';
import { heldIn, suspectsIn, type Timeline } from '../stress/trace.js';
import { findCulprit } from './culprit.js';
import { OutOfTime, type RaceLab, type Run } from './lab.js';
import { findMargin, parseMargin } from './margin.js';
import { type Proof, prove } from './proof.js';
import { failed, NeverRuns, Runs } from './runs.js';
import { type Screen, Screening } from './screening.js';

/** Even for a test with nothing to delay, so that one which fails half the time seldom passes for sound. */
const MIN_RUNS = 4;
/** How many runs with no delay say how often a test fails by itself. */
const BASELINE_RUNS = 8;
/** How many it gets to fail in, after a failure under a delay that did not come back. */
const RUNS_TO_SETTLE = 20;
/** Below this rate, a cure would take too many runs to tell from luck. */
const OFTEN = 0.25;
const MAX_EXCUSED = 5;

/** A delay that failed the test before it was edited. */
export interface Replay {
  late: string[];
  delayMs: number;
  runs: number;
  isSameRace(run: Run): boolean;
}

export interface SearchPlan {
  marginMs: number;
  /** These come first. The search ends if one loses its race again. */
  replays?: Replay[];
  /** Default: all. */
  families?: Family[];
  /** The search of a family goes on past a race that this accepts. */
  excuses?(late: Suspect, failedAt: { file: string; line: number } | undefined): boolean;
}

export interface FoundRace extends Suspect, Proof {
  delayMs: number;
  marginMs: number;
  cures: boolean;
  isExcused: boolean;
}

/** The search for the races of one test. Its fields say what is known so far, however it ends. */
export class Search {
  readonly runs: Runs;
  readonly races: FoundRace[] = [];
  readonly tried = new Map<Family, Set<number>>();
  readonly unreached = new Map<Family, string>();
  /** Families that fail it only when several of their members are late, so that the delays add up. */
  readonly cumulative = new Set<Family>();
  /** Failures under a delay that neither came back nor came without one. */
  readonly unexplained: Run[] = [];
  readonly replayed: Run[] = [];
  lostAgain: Run | undefined;
  ending: 'finished' | 'outOfTime' | 'skipped' | 'blocked' | 'badMargin' = 'outOfTime';
  marginMs: number;
  needsPredecessors = false;
  readonly #lab: RaceLab;
  readonly #plan: SearchPlan;

  constructor(lab: RaceLab, plan: SearchPlan) {
    this.#lab = lab;
    this.#plan = plan;
    this.runs = new Runs(lab);
    this.marginMs = plan.marginMs;
  }

  async run(): Promise<this> {
    try {
      this.ending = await this.#search();
    } catch (error) {
      if (error instanceof NeverRuns) this.ending = error.isSkipped ? 'skipped' : 'blocked';
      else if (!(error instanceof OutOfTime)) throw error;
    }
    return this;
  }

  get #failureRate(): number {
    return this.runs.undelayed.failures / Math.max(1, this.runs.undelayed.runs);
  }

  async #search(): Promise<Search['ending']> {
    const { runs } = this;
    if (failed(await runs.control())) await this.#lookIntoFailure();
    for (const replay of this.#plan.replays ?? []) if (!this.lostAgain) await this.#replay(replay);
    if (this.lostAgain) return 'finished';
    const seen = (runs.passing ?? runs.failing)?.trace;
    const marginMs = seen?.margin === undefined ? this.marginMs : parseMargin(seen.margin);
    if (marginMs === undefined) return 'badMargin';
    this.marginMs = marginMs;
    for (const family of FAMILY_NAMES) {
      const reason = seen?.unreached[family];
      if (reason) this.unreached.set(family, reason);
    }
    if (!seen || marginMs === 0) return 'finished';

    const isMostlyFailing = this.#failureRate > 0.5;
    if (isMostlyFailing) await this.#cure();
    if (this.races.length === 0 && runs.passing?.trace) await this.#provoke(runs.passing.trace);
    if (this.races.length > 0) return 'finished';
    while (runs.log.length < MIN_RUNS) await runs.control();
    while (this.unexplained.length > 0 && this.#failureRate === 0 && runs.undelayed.runs < RUNS_TO_SETTLE)
      await runs.control();
    if (this.#failureRate > 0) await this.#baseline();
    if (!isMostlyFailing && this.#failureRate >= OFTEN) await this.#cure();
    return 'finished';
  }

  async #replay({ late, delayMs, runs, isSameRace }: Replay): Promise<void> {
    for (let done = 0; done < runs; done++) {
      const run = await (late.length > 0 ? this.runs.delayed(late, delayMs) : this.runs.control());
      this.replayed.push(run);
      if (!failed(run)) continue;
      this.unexplained.push(run);
      if (isSameRace(run)) this.lostAgain = run;
      return;
    }
  }

  async #baseline(runs = BASELINE_RUNS): Promise<void> {
    while (this.runs.undelayed.runs < runs) await this.runs.control();
  }

  /** A test that always fails here may need the tests before it, or may object to being watched. */
  async #lookIntoFailure(): Promise<void> {
    const { runs } = this;
    const startAgain = (): Promise<void> => {
      runs.forget();
      return runs.control().then((run) => (failed(run) ? this.#lookIntoFailure() : undefined));
    };
    await this.#baseline(3);
    if (this.#failureRate === 1 && !runs.barePages && (await this.#failsOnlyWhenWatched())) {
      runs.barePages = true;
      for (const family of ['timers', 'rendering', 'messages', 'events'] as const)
        this.unreached.set(family, "it fails whenever Kiln's script is in its pages");
      return startAgain();
    }
    if (this.#failureRate === 1 && this.#lab.addPredecessors()) {
      this.needsPredecessors = true;
      return startAgain();
    }
    await this.#baseline();
  }

  async #failsOnlyWhenWatched(): Promise<boolean> {
    for (let turn = 0; turn < 4; turn++)
      if (failed(await this.runs.plain()) || !failed(await this.runs.control())) return false;
    return true;
  }

  async #provoke(seen: Timeline): Promise<void> {
    const screening = new Screening(seen, this.#plan.families ?? FAMILY_NAMES, this.marginMs);
    for (let screen = screening.next(); screen; screen = screening.next()) {
      const { family, late, delayMs } = screen;
      const run = await this.#screen(screen);
      const timeline = run.trace ?? seen;
      if (!failed(run) || !(await this.#shows(late, delayMs, { known: 1 }))) {
        if (late[0] === FAMILIES[family][0] && screen.depth === 0) this.#checkReach(family, timeline);
        screening.passed(screen, timeline);
        continue;
      }
      const suspects = suspectsIn(timeline, late);
      const race = await this.#pinDown(screen, suspects, run);
      if (race) this.races.push(race);
      if (this.unreached.has(family) && family === 'requests') screening.drop(family);
      else if (race && !(race.isExcused && this.races.length < MAX_EXCUSED)) screening.drop(family);
      else {
        // What the failure cut off has not been tried yet.
        const done = new Set((race ? [race] : suspects).map(idOf));
        const rest = suspectsIn(seen, late).filter((suspect) => !done.has(idOf(suspect)));
        if (rest.length < suspectsIn(seen, late).length) screening.add({ ...screen, late: rest.map(idOf) });
        if (!race) screening.passed(screen, timeline);
      }
    }
  }

  async #cure(): Promise<void> {
    const { passing, failing } = this.runs;
    const seen = (passing ?? failing)?.trace;
    for (const family of this.#plan.families ?? FAMILY_NAMES) {
      const late = [...FAMILIES[family]];
      if (!seen || suspectsIn(seen, late).length === 0) continue;
      const delayMs = this.marginMs;
      const run = await this.#screen({ family, late, delayMs, depth: 0 });
      if (failed(run) || !(await this.#shows(late, delayMs, { cures: true, known: 1 }))) continue;
      const cures = (some: Suspect[]): Promise<boolean> => this.#shows(some.map(idOf), delayMs, { cures: true });
      const culprit = await findCulprit(suspectsIn(run.trace ?? seen, late), cures);
      const proof = culprit && (await prove(this.runs, [idOf(culprit)], delayMs, true));
      if (!culprit || !proof) continue;
      this.races.push({ ...culprit, ...proof, delayMs, marginMs: 0, cures: true, isExcused: false });
      return;
    }
  }

  #screen({ family, late, delayMs }: Screen): Promise<Run> {
    this.tried.set(family, (this.tried.get(family) ?? new Set<number>()).add(delayMs));
    return this.runs.delayed(late, delayMs);
  }

  #checkReach(family: Family, timeline: Timeline): void {
    if (family === 'requests' && heldIn(timeline).length === 0 && suspectsIn(timeline, ['request']).length > 0)
      this.unreached.set(family, 'its requests go past every route, as those that a service worker answers do');
  }

  /** The one suspect whose delay fails the test. If there is none, it notes what else the failure was. */
  async #pinDown({ family, late, delayMs }: Screen, suspects: Suspect[], first: Run): Promise<FoundRace | undefined> {
    const { runs } = this;
    if (family === 'requests' && (await this.#failsWhenIntercepted(late))) {
      this.unreached.set(family, 'it fails whenever its requests are intercepted, which also turns the cache off');
      return undefined;
    }
    // A race may be lost only at times, even under a delay. Then each question gets several tries.
    for (const tries of [1, 3]) {
      const culprit = await findCulprit(suspects, (some) => this.#shows(some.map(idOf), delayMs, { tries }));
      const race = culprit && (await this.#prove(culprit, delayMs));
      if (race) return race;
      if (this.#failureRate > 0) return undefined;
      const again = [await runs.delayed(late, delayMs), await runs.delayed(late, delayMs)].filter(failed);
      if (again.length === 2 && !culprit && suspects.length > 1 && !failed(await runs.control())) {
        this.cumulative.add(family);
        return undefined;
      }
      if (again.length === 0) break;
    }
    this.unexplained.push(first);
    return undefined;
  }

  async #failsWhenIntercepted(late: string[]): Promise<boolean> {
    for (let turn = 0; turn < 3; turn++)
      if (!failed(await this.runs.sham(late)) || failed(await this.runs.control())) return false;
    return true;
  }

  async #prove(culprit: Suspect, delayMs: number): Promise<FoundRace | undefined> {
    const late = [idOf(culprit)];
    const proof = await prove(this.runs, late, delayMs, false);
    if (!proof) return undefined;
    const isExcused = this.#plan.excuses?.(culprit, failureOf(proof.failing.attempt).location) ?? false;
    const race = { ...culprit, ...proof, delayMs, marginMs: delayMs, cures: false, isExcused };
    // A race that is proved stands, even if the time ends before its margin is known.
    race.marginMs = await findMargin(delayMs, (ms) => this.#shows(late, ms)).catch((error: unknown) => {
      if (error instanceof OutOfTime) return delayMs;
      throw error;
    });
    return race;
  }

  /** Whether the effect is there, well enough to steer by. `known` runs have shown it already. */
  async #shows(late: string[], delayMs: number, { cures = false, tries = 1, known = 0 } = {}): Promise<boolean> {
    const byChance = cures ? 1 - this.#failureRate : this.#failureRate;
    // What a test also does with no delay, it has to do several times in a row.
    const needed = byChance === 0 ? 1 : Math.min(5, Math.max(2, Math.ceil(Math.log(0.05) / Math.log(byChance))));
    for (let [inARow, misses] = [known, 0]; misses < tries; ) {
      if (inARow >= needed) return true;
      if (failed(await this.runs.delayed(late, delayMs)) !== cures) inARow++;
      else [inARow, misses] = [0, misses + 1];
    }
    return false;
  }
}
