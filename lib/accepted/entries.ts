// The races that a suite has accepted, and what a search makes of them.
import { keyOf, nameOf, type TestName } from '../quarantine/list.js';
import { identityOf, type KnownRace, knownRaceOf, markOlder } from '../races/known-race.js';
import type { RaceTest } from '../results/race-result.js';

export const ACCEPTED_FILE = 'kiln.races.json';

export interface AcceptedRace extends TestName, KnownRace {}

export function keyOfEntry(entry: AcceptedRace): string {
  return keyOf(entry) + identityOf(entry);
}

/** Finds a test's entries: those of its project, and those that name none. */
export function entriesIn(accepted: AcceptedRace[]): (test: TestName) => AcceptedRace[] {
  const byTest = new Map<string, AcceptedRace[]>();
  for (const entry of accepted) if (!byTest.get(keyOf(entry))?.push(entry)) byTest.set(keyOf(entry), [entry]);
  return (test) => [test, { ...test, project: undefined }].flatMap((name) => byTest.get(keyOf(name)) ?? []);
}

/** Those of a test's entries that a whole search with this margin would have found again, and did not. */
export function goneIn(test: RaceTest, entries: AcceptedRace[], marginMs: number): AcceptedRace[] {
  if (!isWhole(test)) return [];
  const found = new Set(test.races.map((race) => identityOf(knownRaceOf(race))));
  return entries.filter((entry) => entry.marginMs <= marginMs && !found.has(identityOf(entry)));
}

/**
 * With the races of these tests. An entry that still fits stays as it is. One whose race is gone goes, unless it is for every
 * project, and so does one whose spec is.
 */
export function accept(
  accepted: AcceptedRace[],
  tests: RaceTest[],
  { marginMs, hasSpec }: { marginMs: number; hasSpec(file: string): boolean },
): AcceptedRace[] {
  const entriesOf = entriesIn(accepted);
  const kept = new Set(accepted.filter(({ file }) => hasSpec(file)));
  for (const test of tests.filter(({ undelayed }) => undelayed.failures === 0)) {
    const found = test.races.map(({ older: _, ...race }) => race);
    const { races, unmatched } = markOlder(found, entriesOf(test), 'accepted');
    const added = races.filter(({ older, cured }) => !older && !cured).map(knownRaceOf);
    const hasShrunk = (entry: AcceptedRace): boolean => added.some((race) => identityOf(race) === identityOf(entry));
    for (const entry of [...goneIn(test, unmatched, marginMs), ...unmatched.filter(hasShrunk)])
      if (entry.project !== undefined) kept.delete(entry);
    for (const race of added) kept.add({ ...nameOf(test), ...race });
  }
  return [...kept];
}

function isWhole({ verdict, unfinished, undelayed }: RaceTest): boolean {
  return (verdict === 'held' || verdict === 'racy') && !unfinished && undelayed.failures === 0;
}
