import type { FullConfig, Suite, TestCase } from '@playwright/test/reporter';
import type { ListedTest } from '../../../lib/results/suite-result.js';
import type { Reason } from '../../../lib/results/test-ref.js';
import type { RunPlan } from '../channels/run-channel.js';
import { describeTest, listTest } from '../describe.js';
import type { EarlyReporter } from '../private/reporter.js';
import { WorkerTap } from '../private/tap/worker-tap.js';
import { Quarantine } from '../select/quarantine.js';
import { WindDown } from './wind-down.js';

/** One step of a role. It hears what a reporter hears, and Kiln's order to stop. */
export type RolePart = (run: RoleState) => EarlyReporter & { onStop?(nextWorkerIndex: number | undefined): void };

/** What the parts of a role share, inside one `playwright test`. */
export class RoleState {
  readonly plan: RunPlan;
  readonly tap = new WorkerTap();
  readonly windDown = new WindDown(this.tap);
  readonly quarantine = new Quarantine();
  /** The names of the setup and teardown projects. */
  dependencies = new Set<string>();
  /** Under `changed`: why each test was selected. */
  reasons: Map<string, Reason> | undefined;
  knownConfig: FullConfig | undefined;

  constructor(plan: RunPlan) {
    this.plan = plan;
  }

  get config(): FullConfig {
    if (!this.knownConfig) throw new Error('Playwright reported a test before its config.');
    return this.knownConfig;
  }

  isDependency(test: TestCase): boolean {
    return this.dependencies.has(test.parent.project()?.name ?? '');
  }

  selectedProjects(root: Suite): Suite[] {
    return root.suites.filter((projectSuite) => !this.dependencies.has(projectSuite.title));
  }

  idOf(test: TestCase): string {
    return describeTest(test, this.config).id;
  }

  list(test: TestCase): ListedTest {
    const dependency = this.isDependency(test);
    const listed = listTest(test, this.config, { dependency, quarantinedBy: this.quarantine.causeOf(test) });
    if (!this.reasons || dependency) return listed;
    const changed = this.reasons.get(listed.id) ?? { direct: false, reason: 'its serial group has a changed test' };
    return { ...listed, changed };
  }
}
