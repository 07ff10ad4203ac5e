// One experiment, run until the test fails.
import { Inquiry } from '../experiments/inquiry.js';
import { failed, type Log, type Method, type Run, type Setup } from '../experiments/log.js';
import { runOnce } from '../experiments/runs.js';
import type { Study } from '../experiments/study.js';
import type { Stress } from '../stress/stress.js';
import { idOf, kindOf } from '../stress/suspect.js';

export function reproductionOf(terms: Omit<Study, 'log' | 'purpose'>, setup: Setup, runs: number): Inquiry {
  return new Inquiry((log) => untilFailure({ ...terms, log, purpose: 'diagnosis' }, setup, runs));
}

/** The names that the test no longer has. An edit moves the lines by which suspects are named. */
export function goneFrom({ runs: [first] }: Log, stress: Stress | undefined): string[] {
  if (!first || failed(first) || stress?.condition !== 'race') return [];
  const seen = first.trace?.moments.map(idOf) ?? [];
  return stress.late.filter((entry) => entry !== kindOf(entry) && !seen.includes(entry));
}

/** Without a first run whose delay met nothing. */
export function runsThatCount(log: Log, { stress }: Setup): Run[] {
  return log.runs.slice(goneFrom(log, stress).length > 0 ? 1 : 0);
}

function* untilFailure(study: Study, setup: Setup, runs: number): Method {
  const { log } = study;
  const { stress } = setup;
  const label = { cause: 'inconclusive', name: 'until it fails' } as const;
  while (log.failures.length === 0 && (runsThatCount(log, setup).length < runs || log.runs.at(-1)?.hasNeighboursLeft)) {
    // Passes under the delay of what is gone would prove nothing, so its whole kind is late.
    const gone = goneFrom(log, stress);
    const widened = (entry: string): string => (gone.includes(entry) && kindOf(entry)) || entry;
    const now =
      stress?.condition === 'race' ? { ...setup, stress: { ...stress, late: stress.late.map(widened) } } : setup;
    yield* runOnce(study, { phase: 'screen', side: 'treated', label, setup: now, inNewWorker: true });
  }
}
