/// <reference lib="dom" />
// This folder runs inside the user's pages. `page-script.ts` sends each function there as text, so they import types alone.

import type { RaceKind, Suspect } from '../../../lib/stress/suspect.js';

export interface PagePlan {
  delayMs: number;
  late: string[];
}

/** What a page tells the worker. Times are those of `Date.now()`. */
export interface Sighting extends Suspect {
  detail?: string;
  at: number;
  lateMs: number;
  /** For a frame that is held: when the pointer last went down. */
  pressedAt?: number;
}

/** A suspect as it comes due, with the delay that the plan has for it. */
export type Occurrence = Omit<Sighting, 'at' | 'pressedAt'>;

export interface PageKit {
  /** The line of the page's code that called the caller of this. */
  callSite(): string;
  /** Counts one more of these. Nothing from the fourth on, so that a chain or a loop cannot multiply a delay. */
  occurs(kind: RaceKind, name: string, detail?: string): Occurrence | undefined;
  /** Resolves when the worker has stopped the clock for as long as it will. */
  tell(occurrence: Occurrence, pressedAt?: number): Promise<unknown>;
  /** Hears the browser's own events before the page does. */
  listen(types: string[], listener: (event: Event) => void): void;
  /** A function that dispatches a copy of this event. One that has been stopped may never reach a listener again. */
  raiserOf(event: Event): () => void;
  describe(target: EventTarget | null): string;
  /** `page.clock` has taken over the timers and frames, and drives itself by the real ones. */
  hasFakeClock(): boolean;
  now(): number;
  after(ms: number, run: () => void): void;
}
