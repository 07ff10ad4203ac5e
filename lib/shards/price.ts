import type { ListedTest } from '../results/suite-result.js';
import { median } from '../statistics/median.js';
import type { Item, SharedCost } from './plan.js';
import type { Timings } from './timings.js';

/** With no timings at all, every test costs the same, and shards are balanced by count. */
const UNKNOWN_MS = 1000;

export interface Group {
  tests: ListedTest[];
  /** The setup and teardown projects that its project brings, directly or not. */
  needs: string[];
}

/** Prices groups of tests that stay together. An unknown test is taken to be like its file, or else like the suite. */
export function priceGroups(groups: Group[], { files }: Timings): Item[] {
  const known = new Map(
    files.map((entry) => [
      JSON.stringify([entry.project, entry.file]),
      { ...entry, tests: new Map(entry.tests), typical: median(entry.tests.map(([, ms]) => ms)) },
    ]),
  );
  const typical = median(files.flatMap(({ tests }) => tests.map(([, ms]) => ms)));
  const projects = new Map<string, { workerMs: number; totalMs: number }>();
  for (const { project, tests, hooksMs = 0, workerMs = 0 } of files) {
    const sums = projects.get(project) ?? { workerMs: 0, totalMs: 0 };
    projects.set(project, {
      workerMs: Math.max(sums.workerMs, workerMs),
      totalMs: tests.reduce((total, [, ms]) => total + ms, sums.totalMs + hooksMs),
    });
  }

  return groups.map(({ tests, needs }) => {
    const { id = '', project = '', file = '' } = tests[0] ?? {};
    const fileKey = JSON.stringify([project, file]);
    const entry = known.get(fileKey);
    const msOf = ({ titlePath, skipped }: ListedTest): number =>
      skipped
        ? 0
        : Math.max(
            1,
            Math.round(
              [entry?.tests.get(titlePath.join(' › ')), entry?.typical, typical].find(Number.isFinite) ?? UNKNOWN_MS,
            ),
          );
    const shared: SharedCost[] = [
      ...needs.map(
        (name): SharedCost => [
          `setup ${name}`,
          (projects.get(name)?.totalMs ?? 0) + (projects.get(name)?.workerMs ?? 0),
        ],
      ),
      [`worker ${project}`, projects.get(project)?.workerMs ?? 0],
      [`hooks ${fileKey}`, entry?.hooksMs ?? 0],
    ];
    return {
      key: `${fileKey} ${id}`,
      ms: tests.reduce((total, test) => total + msOf(test), 0),
      shared: shared.filter(([, ms]) => ms > 0),
    };
  });
}

/** What one shard's items take with this many workers: set-up in full, and the tests side by side. */
export function predictMs(items: Item[], workers: number): number {
  const shared = [...new Map(items.flatMap((item) => item.shared))];
  const sharedMs = (isHooks: boolean): number =>
    shared.reduce((total, [key, ms]) => total + (key.startsWith('hooks ') === isHooks ? ms : 0), 0);
  const longest = items.reduce((most, { ms }) => Math.max(most, ms), 0);
  return Math.round(
    sharedMs(false) + Math.max(longest, items.reduce((total, { ms }) => total + ms, sharedMs(true)) / workers),
  );
}
