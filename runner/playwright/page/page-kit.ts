/// <reference lib="dom" />
// This folder runs inside the user's pages. `page-script.ts` sends each function there as text, so they import types alone.

import type { RaceStress } from '../../../lib/stress/stress.js';
import type { RaceKind, Thing } from '../../../lib/stress/thing.js';

export type PagePlan = Pick<RaceStress, 'delayMs' | 'late' | 'onTime' | 'schedule' | 'locates'>;

/** What a page tells the worker. */
export interface PageReport {
  sightings: Sighting[];
  hasFakeClock: boolean;
}

/** Times are those of `Date.now()`. */
export interface Sighting extends Thing {
  detail?: string;
  at: number;
  /** The page holds it until the worker answers. */
  isLate: boolean;
  /** Those of one line can only be released in their order. */
  line?: number;
  /** For a frame that is held: when the pointer last went down. */
  pressedAt?: number;
  /** Of its call site, if the plan asks for it. */
  stack?: string;
}

export interface CallSite {
  /** The served script's path, line and column. */
  name: string;
  stack: string;
}

/** A thing as it comes due, with what the plan has for it. */
export type Occurrence = Omit<Sighting, 'at' | 'line' | 'pressedAt'> & {
  /** The plan has it late by no time, which is the placebo of a hold. */
  isPlacebo?: boolean;
  /** It must be on time, so whatever would keep it waiting is released. */
  isSpared?: boolean;
};

export interface PageKit {
  /** The line of the page's code that called the caller of this. */
  callSite(): CallSite;
  /** Nothing for one that is on time, and that the worker has been told of often enough. */
  occurs(kind: RaceKind, where: string | CallSite, detail?: string): Occurrence | undefined;
  /** Resolves when the worker releases it: to true if that is only because Playwright needs a frame. */
  tell(occurrence: Occurrence, more?: Partial<Sighting>): Promise<unknown>;
  /** Hears the browser's own events before the page does. */
  listen(types: string[], listener: (event: Event) => void): void;
  /** The same for the events of one object. It goes past zone.js and its like, which would run the page's code for them. */
  listenTo(target: EventTarget, type: string, listener: (event: Event) => void): void;
  /** Stops an event if `holds` takes the function that dispatches a copy of it. A placebo's copy is dispatched at once. */
  divert(occurrence: Occurrence | undefined, event: Event, holds: (raise: () => void) => boolean): boolean;
  /** Stands in for a method, a getter or a setter of a prototype, which still looks the same to the page. */
  wrap<Self extends object>(
    prototype: Self,
    name: string,
    around: (self: Self, proceed: () => unknown, args: unknown[]) => unknown,
    part?: 'value' | 'get' | 'set',
  ): void;
  /** The same for a class of the window, if this browser has it. */
  wrapClass(name: string, construct: ProxyHandler<new (...args: unknown[]) => object>['construct']): void;
  describe(target: EventTarget | null): string;
  /** `page.clock` has taken over the timers and frames, and drives itself by the real ones. */
  hasFakeClock(): boolean;
  now(): number;
  after(ms: number, run: () => void): void;
}
