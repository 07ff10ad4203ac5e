// Every circumstance that a diagnosis tries. A search for races tries `lateThings` and `curingDelays` alone.
import type { Circumstance } from '../study.js';
import { otherTimes } from './clock.js';
import { coldStart } from './cold-start.js';
import { slowCpu } from './cpu.js';
import { otherEnvironment } from './environment.js';
import { curingDelays, lateThingsButRequests } from './late-things.js';
import { besideCopies, besideOthers } from './neighbours.js';
import { slowNetwork } from './network.js';
import { afterEarlierTests, afterItsFile, afterLaterTests, withWhatItNeeds } from './order.js';
import { seeds } from './seeds.js';

/** Cheapest first, and a cause before any that could pass for it: a slow network or CPU also shows beside other tests. */
export const THAT_MAY_FAIL_IT: Circumstance[] = [
  coldStart,
  slowNetwork,
  lateThingsButRequests,
  slowCpu,
  otherEnvironment,
  seeds,
  otherTimes,
  afterItsFile,
  besideCopies,
  afterEarlierTests,
  afterLaterTests,
  besideOthers,
];

/** For a test that always fails alone. */
export const THAT_MAY_CURE_IT: Circumstance[] = [withWhatItNeeds, curingDelays];
