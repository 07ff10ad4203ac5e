import path from 'node:path';
import { readText } from '../../../lib/files/read-text.js';
import type { FoundRace } from '../../../lib/races/search.js';
import type { SourceFile } from '../../../lib/races/statement.js';
import { failureOf } from '../../../lib/results/attempt.js';
import type { Race } from '../../../lib/results/race-result.js';
import type { RaceStress } from '../../../lib/stress/stress.js';
import { idOf, placeIn } from '../../../lib/stress/suspect.js';

/** Reads the files that the races point to, so that advice can quote them. */
export async function explainRaces(
  found: FoundRace[],
  configDir: string,
  commandFor: (stress: RaceStress | undefined) => string,
): Promise<Race[]> {
  if (found.length === 0) return [];
  // These bring a parser, which a call that finds no race should not have to load.
  const statements: typeof import('../../../lib/races/statement.js') = require('../../../lib/races/statement.js');
  const {
    describeRace,
  }: typeof import('../../../lib/races/describe-race.js') = require('../../../lib/races/describe-race.js');
  const places = found.flatMap(({ failing, passing }) => [
    failureOf(failing.attempt).location,
    ...[failing, passing].flatMap(
      ({ trace }) => trace?.steps.flatMap(({ name, caller = name }) => [placeIn(name), placeIn(caller)]) ?? [],
    ),
  ]);
  const sources = new Map<string, SourceFile>();
  for (const file of new Set(places.flatMap((place) => place?.file ?? []))) {
    const text = await readText(path.resolve(configDir, file)).catch(() => undefined);
    if (text !== undefined) sources.set(file, new statements.SourceFile(text, file));
  }
  return found.map((race) => describeRace(race, commandFor(stressOf(race)), (file) => sources.get(file)));
}

/** Under which the test loses the race. */
function stressOf(race: FoundRace): RaceStress | undefined {
  return race.cures ? undefined : { condition: 'race', delayMs: race.delayMs, late: [idOf(race)] };
}
