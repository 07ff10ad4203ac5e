import type { Log, Proof, Run } from '../experiments/log.js';
import { failureOf } from '../results/attempt.js';
import type { Counts } from '../statistics/counts.js';
import type { RaceStress } from '../stress/stress.js';
import { idOf, placeIn, type Suspect, suspectOf } from '../stress/suspect.js';

/** A proof that one late thing has an effect. */
export interface FoundRace extends Suspect {
  delayMs: number;
  marginMs: number;
  cures: boolean;
  isOlder: boolean;
  delayed: Counts;
  undelayed: Counts;
  passing: Run;
  failing: Run;
}

/** Smallest margin first. */
export function racesIn(log: Log, isOlder?: (proof: Proof) => boolean): FoundRace[] {
  const races = log.proofs.flatMap((proof): FoundRace[] => {
    const { label, parts, treated: delayed, untreated: undelayed, passing, failing } = proof;
    const { cause, delayMs = 0, cures = false } = label;
    const suspect = cause === 'race' && suspectOf(parts[0] ?? '');
    if (!suspect) return [];
    const marginMs = cures ? 0 : leastDelayOf(proof, log);
    const older = !cures && Boolean(isOlder?.(proof));
    return [{ ...suspect, delayMs, marginMs, cures, isOlder: older, delayed, undelayed, passing, failing }];
  });
  return races.sort((a, b) => a.marginMs - b.marginMs);
}

export function leastDelayOf(proof: Proof, log: Log): number {
  return log.all('measured').findLast((fact) => fact.proof === proof)?.delayMs ?? proof.label.delayMs ?? 0;
}

/** A test that times out in a wait of its own has no line in its error. */
export function failedLineOf({ failing }: FoundRace): { file: string; line: number } | undefined {
  return failureOf(failing.attempt).location ?? placeIn(failing.trace?.steps.at(-1)?.name ?? '');
}

/** Under which the test loses the race. */
export function stressOfRace(race: FoundRace): RaceStress | undefined {
  return race.cures ? undefined : { condition: 'race', delayMs: race.delayMs, late: [idOf(race)] };
}
