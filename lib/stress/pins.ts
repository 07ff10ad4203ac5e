// The two things that differ from run to run by themselves: the time, and random numbers. A worker can have either pinned.
import type { SourceLine } from './trace.js';

/** They travel in a worker's environment, since a spec may read the clock or draw a number as it loads. */
export const PINS_VARIABLE = 'KILN_PINS';

export interface Pins {
  /** ISO 8601 with an offset. Each attempt begins at this time, which then runs on. */
  clock?: string;
  /** The Node servers that the stage has started have that time too, while the attempt lasts. */
  withServers?: boolean;
  seed?: Seed;
}

export interface Seed {
  value: number;
  /** The places whose numbers it decides. Left out: all. */
  at?: string[];
}

/** A place that calls `Math.random`. */
export interface Draw {
  /** `file:line` in the test's own code, or `/path:line:column` in a page's script as it is served. */
  place: string;
  /** The user's own line behind it, and the one that called that. */
  lines?: SourceLine[];
}

/** What an attempt with pins has used of them. */
export interface PinsUsed {
  readsClock: boolean;
  /** That of a page which read the clock, or else the test's own. */
  timeZone: string;
  /** Some answer came from a server that kept the real time, or from a worker of a page that did. */
  meetsRealTime?: boolean;
  /** In the order of their first numbers, seeded or not. */
  draws: Draw[];
}

export function workerEnvOf({
  env,
  clock,
  withServers,
  seed,
}: Pins & { env?: Record<string, string> }): Record<string, string> | undefined {
  return clock || seed ? { ...env, [PINS_VARIABLE]: JSON.stringify({ clock, withServers, seed }) } : env;
}

/**
 * From 0 to below 1, for the `turn`th number at one place. So the order in which places take their turns does not matter.
 * Pages get this function as text, so it uses nothing outside itself.
 */
export function seededNumber(seed: number, place: string, turn: number): number {
  const [high = 0, low = 0] = [1, 2].map((half) => {
    let hash = 0;
    for (const letter of `${half} ${seed} ${turn} ${place}`) {
      hash = Math.imul(hash ^ letter.charCodeAt(0), 0x9e3779b1);
      hash ^= hash >>> 15;
    }
    return hash >>> 6;
  });
  return (high + low / 2 ** 26) / 2 ** 26;
}
