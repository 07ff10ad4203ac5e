// Every circumstance that a diagnosis tries. A search for races tries `lateThings` and `curingDelays` alone.

import type { Reported } from '../reported.js';
import type { Circumstance } from '../study.js';
import { atOrdinaryTime, atReportedTime, otherTimes } from './clock.js';
import { coldStart } from './cold-start.js';
import { slowCpu } from './cpu.js';
import { otherEnvironment } from './environment.js';
import { curingDelays, races } from './late-things.js';
import { besideCopies, besideOthers, besideWhatItMet } from './neighbours.js';
import { afterEarlierTests, afterItsFile, afterLaterTests, afterWhatItFollowed, withWhatItNeeds } from './order.js';
import { seeds } from './seeds.js';
import { muchSlower, slower, withReportedRequests } from './slow.js';

/** Cheapest first, and a cause before any that could pass for it: a race or a slow CPU also shows beside other tests. */
export const THAT_MAY_FAIL_IT: Circumstance[] = [
  coldStart,
  // Only for a test that fails by itself, whose failures would be taken for a hint under each delay.
  seeds,
  otherEnvironment,
  races,
  slowCpu,
  slower,
  otherTimes,
  afterItsFile,
  besideCopies,
  afterEarlierTests,
  afterLaterTests,
  besideOthers,
];

/** What an error's message points to. */
const LEADS: [RegExp, Circumstance][] = [
  [/Test timeout of \d+ms/, muchSlower],
  [/already (exists|in use|taken)|duplicate|conflict|EADDRINUSE/i, besideCopies],
];

/** Each is ruled out in two runs, or needs none unless the test fails by itself. Delays may first prove a race at another step. */
const QUICK_TO_RULE_OUT: Circumstance[] = [coldStart, seeds, otherEnvironment];

/** What that run had comes first, and then what its error points to. A lead only changes the order. */
export function thatMayHaveFailedIt({ error }: Reported): Circumstance[] {
  const leads = LEADS.flatMap(([pattern, circumstance]) => (pattern.test(error.message) ? [circumstance] : []));
  const replays = [afterWhatItFollowed, withReportedRequests, atReportedTime, besideWhatItMet];
  return [...new Set([...replays, ...leads, ...QUICK_TO_RULE_OUT, ...THAT_MAY_FAIL_IT, muchSlower])];
}

/** For a test that always fails alone. */
export const THAT_MAY_CURE_IT: Circumstance[] = [atOrdinaryTime, withWhatItNeeds, curingDelays];
