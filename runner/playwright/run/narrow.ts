// The parts that choose a run's tests, after Playwright's filters. What a plain run does not need loads on demand.

import { fromChild } from '../channels/child-channel.js';
import { fromRun } from '../channels/run-channel.js';
import { neededBy } from '../dependencies.js';
import type { Preprocess } from '../private/preprocess.js';
import { watchReads } from '../select/file-reads.js';
import { completeSerialGroups } from '../select/serial-groups.js';
import type { RolePart, RoleState } from './run.js';

export const findDependencies: RolePart = (run) => ({
  preprocess: ({ suite }) => {
    const projects = suite.suites.flatMap((each) => each.project() ?? []);
    run.dependencies = neededBy(run.plan.args.includes('--no-deps') ? [] : projects);
  },
});

/** A list says what a test is in the config, whatever else is selected. */
export const findAllDependencies: RolePart = (run) => ({
  preprocess: ({ config }) => {
    run.dependencies = neededBy(config.projects);
  },
});

const keepOnly: RolePart = (run) => ({
  preprocess: (loaded) => {
    const { only } = run.plan.selection;
    if (only) keepIds(new Set(only), run, loaded);
    if (only?.length === 0) fromChild.send('notice', 'No test failed in the last run.');
  },
});

const keepChangedTests: RolePart = (run) => {
  const { changes } = run.plan.selection;
  if (!changes) return {};
  // Parts are made before Playwright loads the config and the specs.
  const readsOf = watchReads(changes.files.map(({ file }) => file));
  return {
    preprocess: async (loaded) => {
      const projects = run.selectedProjects(loaded.suite);
      // Playwright is told to pass with no tests, since nothing may have changed. A filter that finds none is still wrong.
      if (projects.length === 0 && !changes.mayFindNone) throw new Error('No tests found');
      const { keepChanged }: typeof import('../select/changed-tests.js') = require('../select/changed-tests.js');
      run.reasons = await keepChanged(loaded, projects, { ...run.plan.selection, changes }, readsOf);
    },
  };
};

const keepSerialGroupsWhole: RolePart = (run) => ({
  preprocess: ({ suite, config }) =>
    run.plan.selection.exactly || completeSerialGroups(run.selectedProjects(suite), config, run.plan.args),
});

/** If the hook were gone, no test would be chosen, quarantined or sharded, and nothing else would say so. */
const insistOnPreprocess: RolePart = () => {
  let wasCalled = false;
  return {
    preprocess: () => {
      wasCalled = true;
    },
    onBegin: (root) => {
      if (wasCalled || root.allTests().length === 0) return;
      fromRun.send('error', { message: 'This Playwright does not let Kiln choose tests. Upgrade playwright-kiln.' });
    },
  };
};

export const NARROWING = [insistOnPreprocess, keepOnly, keepChangedTests, keepSerialGroupsWhole];

export const takeShard: RolePart = (run) => ({
  preprocess: (loaded) => {
    const { sharding } = run.plan.selection;
    if (!sharding) return;
    const { groupsOf, pickShard }: typeof import('../select/shard-tests.js') = require('../select/shard-tests.js');
    const groups = groupsOf(loaded, run.selectedProjects(loaded.suite), (test) => run.list(test));
    if (!sharding.shard) return fromRun.send('groups', groups);
    const { ids, plan } = pickShard(groups, sharding.shard, sharding.timings);
    loaded.testRun.skipSharding();
    keepIds(ids, run, loaded);
    fromRun.send('shard', { planHash: plan, ids: [...ids] });
  },
});

function keepIds(ids: Set<string>, run: RoleState, { suite, testRun }: Preprocess): void {
  for (const test of run.selectedProjects(suite).flatMap((project) => project.allTests()))
    if (!ids.has(run.idOf(test))) testRun.exclude(test);
}
