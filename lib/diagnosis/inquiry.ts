import { OutOfTime } from '../races/lab.js';
import type { FoundRace } from '../races/search.js';
import type { Cause, Experiment, Explanation } from '../results/diagnosis-result.js';
import { addCounts, type Counts, chanceOfMoreFailures } from '../statistics/counts.js';
import type { Lab, Setup, Step } from './lab.js';
import { LOOK_COUNT, looksFor } from './looks.js';
import { narrow } from './narrow.js';
import { type Measured, Trials } from './trials.js';

/** A sign only steers, and proves nothing. These are its p-values, and the most runs in a row that it may take. */
const [CLEAR_SIGN, FAINT_SIGN, LONGEST_SIGN] = [0.05, 0.2, 4];
const MAX_CONFIRMATIONS = 16;
/** Bonferroni: 5% in all, over every look that a diagnosis can take. */
export const SIGNIFICANCE = 0.05 / (MAX_CONFIRMATIONS * LOOK_COUNT);

/** Something that may change how the test does. */
export interface Hypothesis {
  name: string;
  cause: Cause;
  setup: Setup;
  /** How many runs it may take to show. More than one where timing has a part in it. */
  tries: number;
  /** For a test that fails alone: the effect to look for is that it passes. */
  cures?: boolean;
  /** How long the failure took, if the last one of the trials was not it. */
  failureMs?: number;
}

export interface Finding extends Explanation {
  /** Under which it fails. */
  setup: Setup;
  /** `race`: smallest margin first. */
  found?: FoundRace[];
}

/** The stage no longer lets the control behave as it did, so no experiment on it means anything. */
export class Spoiled extends Error {
  /** If the test alone did it, by running this often. Otherwise a new stage was no cure. */
  readonly ownRuns: number | undefined;

  constructor(ownRuns?: number) {
    super();
    this.ownRuns = ownRuns;
  }
}

/** The statistics of one test's diagnosis: what counts as a sign, and what as proof. */
export class Inquiry {
  readonly experiments: Experiment[] = [];
  /** The test's runs alone. */
  control = addCounts();
  readonly trials: Trials;
  readonly own: Step;
  readonly lab: Lab;
  /** One that came close to significance, and ran out of looks. */
  unsettled: Hypothesis | undefined;
  /** A cause that has been confirmed, while its details are still being worked out. */
  finding: Finding | undefined;

  constructor(own: Step, lab: Lab) {
    this.own = own;
    this.lab = lab;
    this.trials = new Trials(lab);
  }

  /** Starts a line in the record, to which the runs that follow are added. */
  open({ name, cause }: Pick<Hypothesis, 'name' | 'cause'>, phase: Experiment['phase']): void {
    this.lab.announce(name);
    const control = phase === 'confirmation' ? addCounts() : this.control;
    this.experiments.push({ name, cause, phase, ...addCounts(), control });
  }

  /** Adds runs to the open line. @throws {OutOfTime} If they were cut short. */
  record<Seen extends Measured>(seen: Seen): Seen {
    this.#amend((line) => addCounts(line, seen));
    if (seen.isCutShort) throw new OutOfTime();
    return seen;
  }

  /** Adds runs to the control. @throws {OutOfTime} If they were cut short. */
  recordControl<Seen extends Measured>(seen: Seen): Seen {
    this.control = addCounts(this.control, seen);
    if (seen.isCutShort) throw new OutOfTime();
    return seen;
  }

  /** A cheap look for a sign. After one, the control says whether it has stayed in the stage. */
  async screen(hypothesis: Hypothesis): Promise<boolean> {
    this.open(hypothesis, 'screening');
    if (!(await this.shows(hypothesis))) return false;
    await this.checkStage(hypothesis.cures);
    return true;
  }

  /** Whether the effect is there, well enough to steer by. */
  async shows({ setup, tries, cures }: Hypothesis): Promise<boolean> {
    const control = oriented(this.control, cures);
    const isClean = control.failures === 0;
    let seen = oriented(this.record(await this.trials.measure(setup, tries, { untilFailure: isClean })), cures);
    if (isClean || seen.failures === 0) return seen.failures > 0;
    // The control does it too at times, so it has to happen several times in a row.
    const isUnbroken = (): boolean => seen.failures === seen.runs;
    while (isUnbroken() && seen.runs < LONGEST_SIGN && chanceOfMoreFailures(seen, control) > CLEAR_SIGN) {
      const more = oriented(this.record(await this.trials.measure(setup, 1)), cures);
      if (more.runs === 0) break;
      seen = addCounts(seen, more);
    }
    return isUnbroken() || (tries > 1 && chanceOfMoreFailures(seen, control) < FAINT_SIGN);
  }

  /** The fewest of `items` with a confirmed effect, given a sign of one from all of them. */
  async pinDown<Item>(items: Item[], hypothesisOf: (items: Item[]) => Hypothesis): Promise<Item[] | undefined> {
    const whole = hypothesisOf(items);
    if (items.length > 1) this.open({ ...whole, name: `${whole.name}, in parts` }, 'narrowing');
    const fewest = await narrow(items, (part) => this.shows(hypothesisOf(part)));
    if (fewest && (await this.confirm(hypothesisOf(fewest)))) return fewest;
    if (fewest?.length === items.length) return undefined;
    // An effect that comes only now and then can lead the search astray.
    this.open(whole, 'narrowing');
    return (await this.shows(whole)) && (await this.confirm(whole)) ? items : undefined;
  }

  /** New runs only, on both sides: those that gave the sign were picked for it, and the machine may have changed since. */
  async confirm(hypothesis: Hypothesis): Promise<boolean> {
    const { setup, tries, cures } = hypothesis;
    if (this.experiments.filter(({ phase }) => phase === 'confirmation').length >= MAX_CONFIRMATIONS) return false;
    this.open(hypothesis, 'confirmation');
    let [treated, control] = [addCounts(), addCounts()];
    const addToControl = (seen: Measured): void => {
      control = addCounts(control, seen);
      this.#amend(() => ({ control }));
      this.recordControl(seen);
    };
    const isClean = this.control.failures === 0 && this.trials.spoiledBy !== 'anything';
    // If it has never failed alone, a run's place in its worker has no bearing on it, and both sides can share one.
    const sharedStress = isClean && setup.stress;
    const failsSlowly = isClean && this.trials.failsSlowly(hypothesis.failureMs);
    const looks = looksFor({ failsSlowly, sharesWorkers: Boolean(sharedStress) });
    for (const [look, { turns, hopeless }] of looks.entries()) {
      if (sharedStress) {
        const { stressed, plain } = await this.trials.takeTurns(
          sharedStress,
          [...turns].map((turn) => turn === 'E'),
        );
        treated = addCounts(treated, this.record(stressed));
        addToControl(plain);
      } else {
        for (const [same] of turns.matchAll(/E+|C+/g)) {
          if (same.startsWith('C')) addToControl(await this.trials.measure({}, same.length));
          else treated = addCounts(treated, this.record(await this.trials.measure(setup, same.length)));
        }
      }
      const pValue = chanceOfMoreFailures(oriented(treated, cures), oriented(control, cures));
      const significant = pValue < SIGNIFICANCE;
      this.#amend(() => ({ pValue, significant }));
      if (significant) return true;
      // An effect that takes several tries to show may be missing from the first look.
      const mayBeGivenUp = look > 0 || tries === 1;
      if (mayBeGivenUp && pValue > hopeless) return false;
    }
    this.unsettled = hypothesis;
    return false;
  }

  /**
   * If the test alone now does what the experiment made it do, and stops after a new stage, the state is outside the
   * worker. From then on, each experiment with other tests gets a stage of its own.
   * @throws {Spoiled}
   */
  async checkStage(cures = false): Promise<void> {
    const { trials } = this;
    const control = oriented(this.control, cures);
    if (trials.spoiledBy !== 'nothing') return;
    const persists = async (times: number): Promise<boolean> => {
      for (let time = 0; time < times; time++) if ((await trials.failsNow()) === cures) return false;
      return true;
    };
    // Enough that chance would do it about once in a hundred times.
    const rate = (control.failures + 1) / (control.runs + 2);
    const times = Math.min(6, Math.ceil(Math.log(0.01) / Math.log(rate)));
    if (!(await persists(times))) return;
    const { ownPasses, others } = trials.sinceStaging;
    await trials.restage();
    if (await persists(times)) throw new Spoiled();
    if (!others) throw new Spoiled(ownPasses);
    trials.spoiledBy = 'others';
  }

  #amend(change: (line: Experiment) => Partial<Experiment>): void {
    const line = this.experiments.pop();
    if (line) this.experiments.push({ ...line, ...change(line) });
  }
}

/** Counts in which `failures` are the effect that is looked for. */
function oriented({ runs, failures }: Counts, cures = false): Counts {
  return { runs, failures: cures ? runs - failures : failures };
}
