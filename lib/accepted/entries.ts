// The races that a suite has accepted, and what a search makes of them.
import { addTo } from '../add-to.js';
import { keyOf, nameOf, type TestName } from '../quarantine/list.js';
import { identityOf, type KnownRace, knownRaceOf, markOlder, standsFor } from '../races/known-race.js';
import type { Race, RaceTest } from '../results/race-result.js';

export const ACCEPTED_FILE = 'kiln.races.json';

export interface AcceptedRace extends TestName, KnownRace {}

export function keyOfEntry(entry: AcceptedRace): string {
  return keyOf(entry) + identityOf(entry);
}

/** What its comments go by, which stay with it when `accept` makes it more exact. */
export function commentKeyOf(entry: AcceptedRace): string {
  return keyOfEntry({ ...entry, lateIn: undefined, failedIn: undefined });
}

/** Finds a test's entries: those of its project, and those that name none. */
export function entriesIn(accepted: AcceptedRace[]): (test: TestName) => AcceptedRace[] {
  const byTest = new Map<string, AcceptedRace[]>();
  for (const entry of accepted) addTo(byTest, keyOf(entry), entry);
  return (test) => [test, { ...test, project: undefined }].flatMap((name) => byTest.get(keyOf(name)) ?? []);
}

/** Those of a test's entries that a whole search with this margin would have found again, and did not. */
export function goneIn(test: RaceTest, entries: AcceptedRace[], marginMs: number): AcceptedRace[] {
  if (!isWhole(test)) return [];
  const found = test.races.map(knownRaceOf);
  return entries.filter((entry) => entry.marginMs <= marginMs && !found.some((race) => standsFor(entry, race)));
}

interface Terms {
  marginMs: number;
  hasSpec(file: string): boolean;
  /** Default: every race. */
  isWanted?(race: Race): boolean;
}

/**
 * With the races of these tests. An entry that still fits keeps its margin. One whose race is gone goes, unless it is for every
 * project, and so does one whose spec is.
 */
export function accept(accepted: AcceptedRace[], tests: RaceTest[], terms: Terms): AcceptedRace[] {
  const { marginMs, hasSpec, isWanted = (): boolean => true } = terms;
  const entriesOf = entriesIn(accepted);
  const kept = new Set(accepted.filter(({ file }) => hasSpec(file)));
  for (const test of tests.filter(({ undelayed }) => undelayed.failures === 0)) {
    const { races, matched } = markOlder(test.races, entriesOf(test));
    const unmatched = entriesOf(test).filter((entry) => !matched.has(entry));
    const added = races.filter((race) => !race.older && !race.cured && isWanted(race)).map(knownRaceOf);
    const hasShrunk = (entry: AcceptedRace): boolean => added.some((race) => standsFor(entry, race));
    for (const entry of [...goneIn(test, unmatched, marginMs), ...unmatched.filter(hasShrunk)])
      if (entry.project !== undefined) kept.delete(entry);
    for (const race of added) kept.add({ ...nameOf(test), ...race });
    for (const [entry, race] of matched)
      if (entry.failedIn === undefined && kept.delete(entry)) kept.add({ ...entry, ...race, marginMs: entry.marginMs });
  }
  return [...kept];
}

function isWhole({ verdict, unfinished, doubt, undelayed }: RaceTest): boolean {
  return (verdict === 'held' || verdict === 'racy') && !unfinished && !doubt && undelayed.failures === 0;
}
