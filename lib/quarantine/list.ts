import path from 'node:path';
import type { TestRef } from '../results/test-ref.js';

export const QUARANTINE_FILE = 'kiln.quarantine.json';

/** A test, as the list names it. */
export interface TestName {
  /** Left out, it means every project. */
  project?: string;
  file: string;
  titlePath: string[];
  /** A row of a Gherkin outline goes by its cells, since its title is only its position. */
  row?: string;
}

export interface QuarantineEntry extends TestName {
  reason: string;
  evidence?: string;
  /** The day it was added, as YYYY-MM-DD. */
  date: string;
  owner?: string;
  ticket?: string;
  /** The last day on which it holds, in UTC. */
  expires?: string;
}

/** Evidence from before `at` does not put this test back. */
export interface Release extends TestName {
  at: string;
}

export interface Policy {
  /** A test enters after passing only on retry this often. Default: 2. */
  retryPasses?: number;
  /** How many of its latest runs are looked at. Default: 50. */
  window?: number;
  /** The share of the suite beyond which no test enters by itself. Default: 0.1. */
  maxShare?: number;
}

export interface QuarantineList {
  policy?: Policy;
  tests: QuarantineEntry[];
  released: Release[];
}

/** Long enough for any history from before it to have been pruned. */
const RELEASE_MEMORY_MS = 365 * 24 * 60 * 60 * 1000;

export function nameOf({ project, file, titlePath, row }: TestName): TestName {
  return { ...(project !== undefined && { project }), file, titlePath, ...(row && { row }) };
}

export function withCleanPath<Name extends TestName>(name: Name): Name {
  return { ...name, file: path.posix.normalize(name.file.trim()) };
}

/** Equal for the same name. macOS and Linux may spell one accented letter in two ways. */
export function keyOf({ project, file, titlePath, row }: TestName): string {
  const titles = row ? titlePath.with(-1, row.replace(/\s*\|\s*/g, '|')) : titlePath;
  return JSON.stringify([file, titles, project ?? null]).normalize();
}

/** Finds what is listed for a test. An item that names its project comes before one for every project. */
export function lookupIn<Item extends TestName>(items: Item[]): (test: TestName) => Item[] {
  const byKey = new Map(items.map((item) => [keyOf(item), item]));
  return (test) => {
    const names = byKey.size === 0 ? [] : test.row ? [test, { ...test, row: undefined }] : [test];
    return [...names, ...names.map((name) => ({ ...name, project: undefined }))].flatMap(
      (name) => byKey.get(keyOf(name)) ?? [],
    );
  };
}

export function dayOf(now: Date): string {
  return now.toISOString().slice(0, 10);
}

export function isExpired({ expires }: QuarantineEntry, now: Date): boolean {
  return expires !== undefined && expires < dayOf(now);
}

/** Adds entries, in place of any with the same name, and of any that names the same row by its position. */
export function withEntries(list: QuarantineList, entries: QuarantineEntry[]): QuarantineList {
  const keys = new Set(entries.flatMap((entry) => [keyOf(entry), keyOf({ ...entry, row: undefined })]));
  return { ...list, tests: [...list.tests.filter((entry) => !keys.has(keyOf(entry))), ...entries] };
}

/** Takes entries out, and remembers when. */
export function withoutEntries(list: QuarantineList, names: TestName[], now: Date): QuarantineList {
  const keys = new Set(names.map(keyOf));
  const remembered = list.released.filter(
    (release) => !keys.has(keyOf(release)) && now.getTime() - Date.parse(release.at) < RELEASE_MEMORY_MS,
  );
  const leaving = list.tests.filter((entry) => keys.has(keyOf(entry)));
  return {
    ...list,
    tests: list.tests.filter((entry) => !keys.has(keyOf(entry))),
    released: [...remembered, ...leaving.map((entry) => ({ ...nameOf(entry), at: now.toISOString() }))],
  };
}

/** What a quarantine command did with one test, or found. */
export interface QuarantineTest extends TestRef {
  state: 'added' | 'updated' | 'removed' | 'released' | 'quarantined' | 'expired' | 'heldBack' | 'gone';
  /** Why, in words. */
  note?: string;
  entry?: QuarantineEntry;
}
