// Sorts tests into the groups that Playwright's dispatcher would keep together.
import type { FullConfig, TestCase } from '@playwright/test/reporter';
import type { Unit } from '../../lib/burn-in/plan.js';
import type { ListedTest } from '../../lib/results/suite-result.js';
import { describeTest, specFileOf } from './describe.js';
import { ancestorsOf, type PrivateSuite, type PrivateTest, workerLimitOf } from './internals.js';
import type { TestAddress } from './messages.js';

/** Without these, lanes could not keep the promises of serial groups and locks. */
export function canFormUnits(tests: PrivateTest[]): boolean {
  return tests.every((test) => {
    const parent: PrivateSuite = test.parent;
    return Array.isArray(test._locks) && parent._parallelMode !== undefined && Array.isArray(parent._entries);
  });
}

export function formUnits(tests: PrivateTest[], config: FullConfig, list: (test: TestCase) => ListedTest): Unit[] {
  const units: Unit[] = [];
  const byOwner = new Map<object | undefined, Unit[]>();
  for (const test of tests) {
    const workerKey = test._workerHash ?? '';
    const owned = byOwner.get(ownerOf(test)) ?? [];
    byOwner.set(ownerOf(test), owned);
    let unit = owned.find((candidate) => candidate.workerKey === workerKey);
    if (!unit) {
      const project = test.parent.project();
      const limit = workerLimitOf(project, config);
      const projectIndex = project ? config.projects.indexOf(project) : -1;
      unit = {
        tests: [],
        projectIndex,
        workerKey,
        locks: [],
        ...(limit !== undefined && { projectWorkers: limit }),
      };
      owned.push(unit);
      units.push(unit);
    }
    unit.tests.push(list(test));
    unit.locks = [...new Set([...unit.locks, ...(test._locks ?? [])])];
  }
  return units;
}

export function addressesOf(tests: PrivateTest[], config: FullConfig): Record<string, TestAddress> {
  return Object.fromEntries(
    tests.map((test) => {
      const source = specFileOf(test);
      return [describeTest(test, config).id, { file: test._requireFile ?? source, source, playwrightId: test.id }];
    }),
  );
}

/** Tests with one owner run in order in one worker. */
export function ownerOf(test: TestCase): object | undefined {
  const suites = ancestorsOf(test);
  if (!suites.some((suite) => suite._parallelMode === 'parallel')) return suites.find((suite) => suite.type === 'file');
  return suites.findLast((suite) => suite._parallelMode === 'serial' || suite._parallelMode === 'default') ?? test;
}
