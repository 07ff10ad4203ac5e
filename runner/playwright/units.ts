// Sorts tests into the groups that Playwright's dispatcher would keep together.

import type { FullConfig, TestCase } from '@playwright/test/reporter';
import type { Unit } from '../../lib/burn-in/plan.js';
import type { ListedTest } from '../../lib/results/suite-result.js';
import type { TestAddress } from './channels/lane-channel.js';
import { describeTest, specFileOf } from './describe.js';
import { workerLimitOf } from './private/config.js';
import { ownerOf, placementOf } from './private/suites.js';

export function formUnits(tests: TestCase[], config: FullConfig, list: (test: TestCase) => ListedTest): Unit[] {
  const units: Unit[] = [];
  const byOwner = new Map<object | undefined, Unit[]>();
  for (const test of tests) {
    const { workerKey, locks } = placementOf(test);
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
    unit.locks = [...new Set([...unit.locks, ...locks])];
  }
  return units;
}

export function addressesOf(tests: TestCase[], config: FullConfig): Record<string, TestAddress> {
  return Object.fromEntries(
    tests.map((test) => {
      const source = specFileOf(test);
      return [describeTest(test, config).id, { file: placementOf(test).file ?? source, source, playwrightId: test.id }];
    }),
  );
}
