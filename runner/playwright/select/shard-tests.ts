import type { Suite, TestCase } from '@playwright/test/reporter';
import { planHash, type Shard } from '../../../lib/results/shard.js';
import type { ListedTest } from '../../../lib/results/suite-result.js';
import { planShards } from '../../../lib/shards/plan.js';
import { type Group, priceGroups } from '../../../lib/shards/price.js';
import type { Timings } from '../../../lib/shards/timings.js';
import { needsOf } from '../dependencies.js';
import type { Preprocess } from '../private/preprocess.js';
import { ownerOf } from '../private/suites.js';

/** Serial groups and files that are not parallel stay whole, and so do the repeats of a test. */
export function groupsOf({ config }: Preprocess, projects: Suite[], list: (test: TestCase) => ListedTest): Group[] {
  const groups = new Map<unknown, Group>();
  for (const project of projects) {
    const needs = [...new Set(needsOf(project.project(), config))];
    for (const test of project.allTests().filter(({ repeatEachIndex }) => repeatEachIndex === 0)) {
      const group = groups.get(ownerOf(test)) ?? { tests: [], needs };
      group.tests.push(list(test));
      groups.set(ownerOf(test), group);
    }
  }
  return [...groups.values()];
}

/** The ids of this shard's tests, and a hash that is the same on every shard with the same plan. */
export function pickShard(groups: Group[], shard: Shard, timings: Timings): { ids: Set<string>; plan: string } {
  const { shardOf } = planShards(priceGroups(groups, timings), shard.total);
  const places = groups.flatMap(({ tests }, index) =>
    tests.map(({ id }) => ({ id, current: (shardOf[index] ?? 0) + 1 })),
  );
  return {
    ids: new Set(places.flatMap(({ id, current }) => (current === shard.current ? [id] : []))),
    plan: planHash(places.map(({ id, current }) => `${id} ${current}`)),
  };
}
