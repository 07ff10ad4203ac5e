import { isDeepStrictEqual } from 'node:util';
import type { Log, Proof, Run } from '../experiments/log.js';
import { failureOf } from '../results/attempt.js';
import type { Counts } from '../statistics/counts.js';
import type { RaceStress } from '../stress/stress.js';
import { idOf, placeIn, type Suspect, suspectOf } from '../stress/suspect.js';
import { type Moment, NO_TIMELINE, type SourceLine, stepsThatOvertook } from '../stress/trace.js';

/** A proof that one late thing has an effect. */
export interface FoundRace extends Suspect {
  delayMs: number;
  marginMs: number;
  cures: boolean;
  delayed: Counts;
  undelayed: Counts;
  passing: Run;
  failing: Run;
  /** For the page's code: the user's line, and its caller if that line is a helper which has others. */
  lines: SourceLine[];
  /** Which of a run's things of this name decided it, counting from 0. -1 if that is not known. */
  occurrence: number;
  /** What changed code has started: the late request, or something that comes during the pause. It is seen, and not proved. */
  changed?: Moment;
}

/** Smallest margin first. */
export function racesIn(log: Log): FoundRace[] {
  const races = log.proofs.flatMap((proof): FoundRace[] => {
    const { label, parts, treated: delayed, untreated: undelayed, passing, failing } = proof;
    const { cause, delayMs = 0, cures = false } = label;
    const suspect = cause === 'race' && suspectOf(parts[0] ?? '');
    if (!suspect) return [];
    const marginMs = cures ? 0 : leastDelayOf(proof, log);
    const [lines, occurrence] = [linesOf(suspect, proof, log), occurrenceOf(suspect, proof)];
    const changed = log.all('located').find((fact) => fact.proof === proof)?.changed;
    const runs = { delayed, undelayed, passing, failing };
    return [{ ...suspect, ...runs, delayMs, marginMs, cures, lines, occurrence, changed }];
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

/** Named by the user's line where that is known, which a new build does not move. */
export function shownSuspectOf({ kind, name, lines: [own] }: Suspect & Pick<FoundRace, 'lines'>): Suspect {
  return { kind, name: own ? `${own.file}:${own.line}` : name };
}

/** One name may stand for several things of a run. The one that counts is the last that the test did not wait for, or -1. */
function occurrenceOf(suspect: Suspect, { label, passing, failing }: Proof): number {
  const delayed = (label.cures ? passing : failing).trace ?? NO_TIMELINE;
  return delayed.moments
    .filter((moment) => idOf(moment) === idOf(suspect))
    .findLastIndex((moment) => stepsThatOvertook(moment, delayed).length > 0);
}

function linesOf(suspect: Suspect, proof: Proof, log: Log): SourceLine[] {
  const { moments = [] } = log.all('located').find((fact) => fact.proof === proof)?.run?.trace ?? {};
  const located = moments.filter((moment) => idOf(moment) === idOf(suspect));
  const [line, caller] = (located[occurrenceOf(suspect, proof)] ?? located.at(-1))?.lines ?? [];
  const hasOtherCallers = moments.some(
    ({ lines: [first, second] = [] }) => isDeepStrictEqual(first, line) && !isDeepStrictEqual(second, caller),
  );
  return line ? [line, ...(caller && hasOtherCallers ? [caller] : [])] : [];
}
