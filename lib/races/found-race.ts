import { isDeepStrictEqual } from 'node:util';
import type { Log, Proof, Run } from '../experiments/log.js';
import { failureOf } from '../results/attempt.js';
import type { Counts } from '../statistics/counts.js';
import type { Schedule } from '../stress/schedule.js';
import type { RaceStress } from '../stress/stress.js';
import { idOf, placeIn, type Thing, thingOf } from '../stress/thing.js';
import { type Moment, NO_TIMELINE, type SourceLine, stepsThatOvertook, type TestStep } from '../stress/trace.js';

/** A proof that one late thing has an effect. */
export interface FoundRace extends Thing {
  /** What has to be late with it, if anything. */
  others: Thing[];
  delayMs: number;
  schedule: Schedule | undefined;
  /** The first step that must overtake it for the test to fail. */
  step: TestStep | undefined;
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
    const { label, parts, variation, treated: delayed, untreated: undelayed, passing, failing } = proof;
    const others = parts.flatMap((id) => thingOf(id) ?? []);
    const thing = others.pop();
    if (!thing || label.cause !== 'race' || variation.stress?.condition !== 'race') return [];
    const [{ delayMs, schedule }, { cures = false }] = [variation.stress, label];
    const marginMs = cures ? 0 : marginOfProof(proof, log);
    const step = log.all('measured').find((fact) => fact.proof === proof)?.step;
    const occurrence = occurrenceOf(thing, proof, step);
    const { run, changed } = log.all('located').find((fact) => fact.proof === proof) ?? {};
    const lines = linesOf(thing, occurrence, run);
    const runs = { delayed, undelayed, passing, failing };
    return [{ ...thing, ...runs, others, delayMs, schedule, step, marginMs, cures, lines, occurrence, changed }];
  });
  return races.sort((a, b) => a.marginMs - b.marginMs);
}

export function marginOfProof(proof: Proof, log: Log): number {
  const { stress } = proof.variation;
  return (
    log.all('measured').find((fact) => fact.proof === proof)?.marginMs ??
    (stress?.condition === 'race' ? stress.delayMs : 0)
  );
}

/** A test that times out in a wait of its own has no line in its error. */
export function failedLineOf({ failing }: FoundRace): { file: string; line: number } | undefined {
  return failureOf(failing.attempt).location ?? placeIn(failing.trace?.steps.at(-1)?.name ?? '');
}

/** Under which the test loses the race. */
export function stressOfRace(race: FoundRace): RaceStress | undefined {
  const { cures, delayMs, schedule, others } = race;
  return cures ? undefined : { condition: 'race', delayMs, late: [...others, race].map(idOf), schedule };
}

/** Named by the user's line where that is known, which a new build does not move. */
export function shownThingOf({ kind, name, lines: [own] }: Thing & Pick<FoundRace, 'lines'>): Thing {
  return { kind, name: own ? `${own.file}:${own.line}` : name };
}

/** One name may stand for several things of a run. The one that counts is the last that this step, or else any, overtook. */
function occurrenceOf(thing: Thing, { label, passing, failing }: Proof, step: TestStep | undefined): number {
  const delayed = (label.cures ? passing : failing).trace ?? NO_TIMELINE;
  return delayed.moments
    .filter((moment) => idOf(moment) === idOf(thing))
    .findLastIndex((moment) => stepsThatOvertook(moment, delayed).some(({ name }) => !step || name === step.name));
}

function linesOf(thing: Thing, occurrence: number, locating: Run | undefined): SourceLine[] {
  const { moments } = locating?.trace ?? NO_TIMELINE;
  const located = moments.filter((moment) => idOf(moment) === idOf(thing));
  const [line, caller] = (located[occurrence] ?? located.at(-1))?.lines ?? [];
  const hasOtherCallers = moments.some(
    ({ lines: [first, second] = [] }) => isDeepStrictEqual(first, line) && !isDeepStrictEqual(second, caller),
  );
  return line ? [line, ...(caller && hasOtherCallers ? [caller] : [])] : [];
}
