// What a busy machine does to a page. All that is random here comes from the seed, so a failure can be replayed.
import { createHash } from 'node:crypto';
import type { Schedule } from './schedule.js';
import { idOf, isAmong, type Thing } from './thing.js';
import type { ViewPlan } from './views.js';

/** What a burn-in's repeats can run under. */
export const CONDITIONS = ['network', 'cpu'] as const;
export type Condition = (typeof CONDITIONS)[number];

/** What one attempt runs under. */
export type Stress = (
  | { condition: 'cpu'; rate: number; seed?: number }
  /** Half of the requests wait for a random time. */
  | { condition: 'network'; seed: number }
  /** These requests wait for this long. */
  | { condition: 'network'; delayMs: number; requests: string[] }
  | RaceStress
) & {
  patience?: Patience;
  /** The worker goes on after a failure, if it can. */
  keepsWorker?: boolean;
  /** The time that it costs counts against the test. */
  keepsTimeouts?: boolean;
  /** The addresses of requests that are new in each run, as `varyingAddressesIn` gives them. */
  varying?: string[];
};

/** A step that has waited this long on a still page times out at once. With `steps`, only one of those names does. */
export interface Patience {
  ms: number;
  steps?: string[];
}

/** These things, or whole kinds of them, are late. With none, the attempt is only watched. */
export interface RaceStress {
  condition: 'race';
  /** The longest that anything is held. */
  delayMs: number;
  late: string[];
  /** The ids of those that are on time, although their kind is late. */
  onTime?: string[];
  /** When a hold or a pause ends sooner. Without one, each lasts for `delayMs`. */
  schedule?: Schedule;
  /** Nothing is held once the step of this name has ended. */
  until?: string;
  /** Put no script into the pages. */
  barePages?: boolean;
  /** Find the user's lines behind what the pages do. The test stands still meanwhile, so its outcome says little. */
  locates?: boolean;
  /** With `locates`: see whether the pages run these files as they are now. */
  compares?: string[];
  views?: ViewPlan;
}

export const WATCHED: RaceStress = { condition: 'race', delayMs: 0, late: [] };

export interface StressPlan {
  conditions: Condition[];
  seed: number;
  /** After the repeats, the stable tests are tried at hard dates and times. */
  clock?: true;
}

export const MAX_CPU_RATE = 6;
const MIN_CPU_RATE = 2;
const MAX_DELAY_MS = 300;

/** One run in three is plain, the first among them. */
export function stressOf({ conditions, seed }: StressPlan, repeatEachIndex: number): Stress | undefined {
  const turn = repeatEachIndex % 3;
  if (turn === 0 || conditions.length === 0) return undefined;
  if (conditions[(turn - 1) % conditions.length] === 'network') return { condition: 'network', seed };
  const rate = MIN_CPU_RATE + Math.floor(draw(seed, repeatEachIndex) * (MAX_CPU_RATE - MIN_CPU_RATE + 1));
  return { condition: 'cpu', rate, seed };
}

/** How late a thing is at most. A seed goes by a request's name, and not by its turn, which differs from run to run. */
export function delayOf(stress: Stress, repeatEachIndex: number, thing: Thing): number {
  if (stress.condition === 'race') return isLateUnder(stress, thing) ? stress.delayMs : 0;
  if (stress.condition === 'cpu' || thing.kind !== 'request') return 0;
  if ('delayMs' in stress) return stress.requests.includes(thing.name) ? stress.delayMs : 0;
  return Math.round(Math.max(0, 2 * draw(stress.seed, repeatEachIndex, thing.name) - 1) * MAX_DELAY_MS);
}

export function isLateUnder({ late, onTime }: RaceStress, thing: Thing): boolean {
  return isAmong(late, thing) && !onTime?.includes(idOf(thing));
}

export function longestDelayOf(stress: Stress): number {
  return 'delayMs' in stress ? stress.delayMs : MAX_DELAY_MS;
}

export function describeStress(stress: Stress): string {
  if (stress.condition === 'cpu') return `a CPU ${stress.rate}x slower`;
  if (stress.condition === 'race')
    return `a delay of ${stress.schedule ? 'up to ' : ''}${stress.delayMs} ms on ${stress.late.join(', ') || 'nothing'}`;
  return 'delayMs' in stress
    ? `a delay of ${stress.delayMs} ms on ${stress.requests.join(', ')}`
    : `request delays of up to ${MAX_DELAY_MS} ms`;
}

/** From 0 to below 1. */
function draw(...key: (string | number)[]): number {
  return createHash('sha256').update(JSON.stringify(key)).digest().readUInt32BE() / 2 ** 32;
}
