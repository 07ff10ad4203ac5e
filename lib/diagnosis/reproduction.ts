// One experiment, run until the test fails.
import { Inquiry } from '../experiments/inquiry.js';
import { failed, type Log, type Method, type Run, type Variation } from '../experiments/log.js';
import { runOnce } from '../experiments/runs.js';
import type { Study } from '../experiments/study.js';
import { plural } from '../results/words.js';
import type { Stress } from '../stress/stress.js';
import { idOf, isPageCode, kindOf, thingOf } from '../stress/thing.js';

export function reproductionOf(terms: Omit<Study, 'log' | 'purpose'>, variation: Variation, runs: number): Inquiry {
  return new Inquiry((log) => untilFailure({ ...terms, log, purpose: 'diagnosis' }, variation, runs));
}

/** The names that the test no longer has. An edit moves the lines by which things are named. */
export function goneFrom({ runs: [first] }: Log, stress: Stress | undefined): string[] {
  if (!first || stress?.condition !== 'race' || (failed(first) && !hasSourceLines(stress))) return [];
  return stress.late.filter((entry) => entry !== kindOf(entry) && idsFor(entry, first).length === 0);
}

/** Without a first run that only looked for source lines, or whose delay met nothing. */
export function runsThatCount(log: Log, { stress }: Variation): Run[] {
  return log.runs.slice(hasSourceLines(stress) || goneFrom(log, stress).length > 0 ? 1 : 0);
}

function* untilFailure(study: Study, variation: Variation, runs: number): Method {
  const { log } = study;
  const label = { cause: 'inconclusive', name: `until it fails, or has passed ${plural(runs, 'run')}` } as const;
  const isOver = (done: Run[]): boolean =>
    done.some(failed) || (done.length >= runs && !done.at(-1)?.hasNeighboursLeft);
  while (!isOver(runsThatCount(log, variation))) {
    const now = { ...variation, stress: nextStress(log, variation.stress) };
    yield* runOnce(study, { phase: 'screen', side: 'treated', label, variation: now, inNewWorker: true });
  }
}

function nextStress({ runs: [first] }: Log, stress: Stress | undefined): Stress | undefined {
  if (stress?.condition !== 'race') return stress;
  if (!first) return { ...stress, locates: hasSourceLines(stress) };
  // Passes under the delay of what is gone would prove nothing, so its whole kind is late.
  const late = stress.late.flatMap((entry) => {
    const ids = idsFor(entry, first);
    return ids.length > 0 ? ids : (kindOf(entry) ?? entry);
  });
  return { ...stress, late };
}

/** What a name stands for in this run. A line of the user's source may be several places of the scripts as served. */
function idsFor(entry: string, { trace }: Run): string[] {
  const moments = trace?.moments.filter((moment) => {
    const { kind, lines: [own] = [] } = moment;
    return idOf(moment) === entry || (own && idOf({ kind, name: `${own.file}:${own.line}` }) === entry);
  });
  return [...new Set(moments?.map(idOf))];
}

/** The name of a served place has a column too. */
function hasSourceLines(stress: Stress | undefined): boolean {
  const things = stress?.condition === 'race' ? stress.late.flatMap((entry) => thingOf(entry) ?? []) : [];
  return things.some((thing) => isPageCode(thing) && !/:\d+:\d+( #\d+)?$/.test(thing.name));
}
