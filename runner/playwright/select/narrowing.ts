import type { Suite, TestCase } from '@playwright/test/reporter';
import type { ListedTest } from '../../../lib/results/suite-result.js';
import type { Reason } from '../../../lib/results/test-ref.js';
import { describeTest, listTest } from '../describe.js';
import { loadInternals } from '../internals.js';
import type { Start } from '../messages.js';
import { report } from '../uplink.js';
import { watchReads } from './file-reads.js';
import { type Preprocess, Quarantine } from './quarantine.js';
import { completeSerialGroups } from './serial-groups.js';

/** Kiln's own part in choosing a run's tests, after Playwright's filters: changes, serial groups, quarantine, shard. */
export class Narrowing {
  readonly quarantine = new Quarantine();
  readonly #start: Start;
  readonly #readsOf: Map<string, Set<string>>;
  #reasons: Map<string, Reason> | undefined;

  constructor(start: Start) {
    this.#start = start;
    // This is made before Playwright loads the config and the specs.
    this.#readsOf = watchReads(start.changes?.files.map(({ file }) => file) ?? []);
  }

  /** `projects` are the selected ones, without their setup and teardown. */
  async apply(run: Preprocess, projects: Suite[]): Promise<void> {
    const { cli, args, quarantine, changes, sharding, role, exactly, only } = this.#start;
    const internals = loadInternals(cli);
    if (only) {
      const ids = new Set(only);
      for (const test of projects.flatMap((project) => project.allTests()))
        if (!ids.has(describeTest(test, run.config).id)) run.testRun.exclude(test);
      if (ids.size === 0) report({ type: 'notice', message: 'No test failed in the last run.' });
    }
    if (changes) {
      // Playwright is told to pass with no tests, since nothing may have changed. A filter that finds none is still wrong.
      if (projects.length === 0 && !changes.mayFindNone) throw new Error('No tests found');
      // Loaded here, like the planner below, because a plain run should not wait for either.
      const { keepChanged }: typeof import('./changed-tests.js') = require('./changed-tests.js');
      this.#reasons = await keepChanged(run, projects, changes, internals, this.#readsOf);
    }
    if (internals && !exactly) await completeSerialGroups(projects, run.config, internals, args);
    if (role === 'run' && internals && quarantine?.entries.length) {
      const { lostEntries }: typeof import('./lost-entries.js') = require('./lost-entries.js');
      for (const message of await lostEntries(projects, run.config, quarantine.entries, internals))
        report({ type: 'notice', message });
    }
    if (quarantine) this.quarantine.route(run, quarantine, role === 'run' || role === 'list');
    if (role === 'run') await this.quarantine.excuseFirst(internals);
    if (role === 'run') for (const message of this.quarantine.expired) report({ type: 'notice', message });
    if (!sharding) return;

    const { groupsOf, pickShard }: typeof import('./shard-tests.js') = require('./shard-tests.js');
    const groups = groupsOf(run, projects, (test) => this.list(test, run));
    if (!sharding.shard) {
      report({ type: 'groups', groups });
      return;
    }
    const { ids, plan } = pickShard(groups, sharding.shard, sharding.timings);
    run.testRun.skipSharding();
    for (const test of projects.flatMap((project) => project.allTests()))
      if (!ids.has(describeTest(test, run.config).id)) run.testRun.exclude(test);
    report({ type: 'plan', plan, ids: [...ids] });
  }

  list(test: TestCase, { config }: Pick<Preprocess, 'config'>, dependency = false): ListedTest {
    const listed = listTest(test, config, { dependency, quarantinedBy: this.quarantine.causeOf(test) });
    if (!this.#reasons || dependency) return listed;
    return {
      ...listed,
      changed: this.#reasons.get(listed.id) ?? { direct: false, reason: 'its serial group has a changed test' },
    };
  }
}
