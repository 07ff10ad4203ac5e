import { logChoose } from './counts.js';

/** How many clean runs it takes to say "fails less than `maxRate` of the time" with this confidence. */
export function runsNeeded(maxRate: number, confidence: number): number {
  // The slack keeps an exact power, such as 0.5 squared, from being rounded up by a floating-point error.
  return Math.max(1, Math.ceil(Math.log1p(-confidence) / Math.log1p(-maxRate) - 1e-9));
}

/**
 * The Clopper-Pearson interval for a failure rate. With no failures, or nothing else, one end is certain, so the other
 * is the one-sided bound.
 */
export function failureRate(failures: number, runs: number, confidence: number): { low: number; high: number } {
  if (runs === 0) return { low: 0, high: 1 };
  const alpha = 1 - confidence;
  if (failures === 0) return { low: 0, high: 1 - alpha ** (1 / runs) };
  if (failures === runs) return { low: alpha ** (1 / runs), high: 1 };
  return { low: rateWhere(failures - 1, runs, 1 - alpha / 2), high: rateWhere(failures, runs, alpha / 2) };
}

/**
 * An interval that holds however the runs were stopped or pooled, and is wider for that. It is Robbins's confidence
 * sequence: the rates under which the runs are not far less likely than under a rate drawn at random.
 */
export function rateAtAnyStop(failures: number, runs: number, confidence: number): { low: number; high: number } {
  const passes = runs - failures;
  const limit = Math.log1p(-confidence) - Math.log(runs + 1) - logChoose(runs, failures);
  const fits = (rate: number): boolean =>
    (failures && failures * Math.log(rate)) + (passes && passes * Math.log1p(-rate)) >= limit;
  const seen = failures / Math.max(1, runs);
  return { low: failures === 0 ? 0 : edgeOf(fits, seen, 0), high: passes === 0 ? 1 : edgeOf(fits, seen, 1) };
}

/** Where `holds` stops being true, between a rate for which it is and one for which it is not. */
function edgeOf(holds: (rate: number) => boolean, inside: number, outside: number): number {
  let [near, far] = [inside, outside];
  for (let step = 0; step < 45; step++) {
    const middle = (near + far) / 2;
    if (holds(middle)) near = middle;
    else far = middle;
  }
  return (near + far) / 2;
}

/** The rate at which `failures` or fewer have this probability. The probability falls as the rate rises. */
function rateWhere(failures: number, runs: number, probability: number): number {
  return edgeOf((rate) => atMost(failures, runs, rate) > probability, 0, 1);
}

// Terms are built in logarithms, because the first one underflows in a long burn-in.
function atMost(failures: number, runs: number, rate: number): number {
  const logOdds = Math.log(rate) - Math.log1p(-rate);
  let logTerm = runs * Math.log1p(-rate);
  let sum = Math.exp(logTerm);
  for (let k = 1; k <= failures; k++) {
    logTerm += Math.log((runs - k + 1) / k) + logOdds;
    sum += Math.exp(logTerm);
  }
  return sum;
}
