// What every circumstance is given, and what it gives back.
import type { Label, Log, Method, Run, Variation } from './log.js';
import type { Reported } from './reported.js';
import type { Runnable } from './runnables.js';

/** `file` is relative to the config's folder. */
export interface Lines {
  file: string;
  from: number;
  to: number;
}

/** The test under study, and the terms of its experiments. */
export interface Study {
  log: Log;
  own: Runnable;
  suite: Runnable[];
  /** A search shares the stage and its workers with other tests. A diagnosis has them to itself, and asks more of a proof. */
  purpose: 'search' | 'diagnosis';
  /** How many may run at once. */
  workers: number;
  /** The longest delay to try, unless the test has its own. */
  marginMs: number;
  /** In a search: what these lines start is made late first, and by itself. */
  aim?: Lines[];
  /** In a search: it goes on past a race, since one that is accepted must not hide a new one. */
  goesOn?: boolean;
  /** In a search: it ends with its first race. The proof of that race's repair is a new search, which finds any other. */
  isMendedNext?: boolean;
  /** In a diagnosis: the one failure to explain. */
  reported?: Reported;
}

/** One way in which a test's world can differ. It hands each of its treatments to `tryOut`. */
export type Circumstance = (study: Study) => Method<unknown>;

/** What one experiment changes. If that has an effect, the engine finds the fewest that do, and proves it. */
export interface Treatment extends Omit<Label, 'name'> {
  /** Their names. Of two that each have the effect, the later is named. */
  parts: string[];
  variationOf(parts: string[]): Variation;
  nameOf(parts: string[]): string;
  /** The same means with no change, where the means may have an effect of their own. */
  placeboOf?(parts: string[]): Variation;
  /** How many runs the effect may take to show. Default: 1. */
  tries?: number;
  isLikely?: boolean;
  /** Finer parts than `parts`, from the run that showed the effect: lists to narrow in turn, of which the last has all. */
  suspectsIn?(run: Run): string[][];
}

export function labelOf({ cause, cures, nameOf }: Treatment, parts: string[]): Label {
  return { cause, cures, name: nameOf(parts) };
}
