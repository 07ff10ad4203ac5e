import { mkdir } from 'node:fs/promises';
import type { FullConfig, Suite, TestCase, TestError, TestResult } from '@playwright/test/reporter';
import {
  type Internals,
  isPrivateConfig,
  loadInternals,
  type PrivateConfig,
  type PrivateProject,
  privateConfigOf,
  withdraw,
} from '../internals.js';
import type { Report } from '../messages.js';
import type { Preprocess } from '../select/quarantine.js';
import { WorkerTap } from '../tap/worker-tap.js';
import { addressesOf, canFormUnits, formUnits } from '../units.js';
import { report } from '../uplink.js';
import { RunReporter } from './run-reporter.js';

type ProducedEnv = Record<string, string | null>;

/**
 * Holds a Playwright run open between its set-up and its teardown. The run is the user's own, with every selected test
 * withdrawn but one, the token. When Playwright forks a worker for the token, it gets a stand-in that never starts.
 */
export class StageReporter extends RunReporter {
  readonly #producedEnv = new Map<string, ProducedEnv>();
  #ownDependencies = new Map<PrivateProject, PrivateProject[]>();
  #unfinishedSetup = new Set<TestCase>();
  #state: 'settingUp' | 'failed' | 'holding' | 'released' = 'settingUp';
  #workersStarted = 0;
  #ownConfigRead: Promise<void> | undefined;

  override stop(nextWorkerIndex = this.#workersStarted): void {
    if (this.#state !== 'holding') {
      if (this.#state !== 'released') super.stop();
      return;
    }
    this.#state = 'released';
    this.#workersStarted = nextWorkerIndex;
    for (const standIn of this.tap.workers) if (!standIn.params) WorkerTap.stop(standIn);
  }

  override onConfigure(config: FullConfig): void {
    super.onConfigure(config);
    const internals = loadInternals(this.start.cli);
    const privateConfig = privateConfigOf(config);
    const { current, total = 1 } = config.shard ?? {};
    if (total > 1)
      report({
        type: 'notice',
        message: `Playwright is set to shard ${current}/${total}, so only that part of the tests is burned in.`,
      });
    if (!internals || !privateConfig) this.#giveUp();
    else this.#ownConfigRead = honourOwnConfig(internals, privateConfig);
    this.tap.hooks.onInit = (params) => {
      params.workerIndex = this.#workersStarted++;
    };
    this.tap.hooks.onEnv = (projectId, env) =>
      this.#producedEnv.set(projectId, { ...this.#producedEnv.get(projectId), ...env });
  }

  override async preprocess(params: Preprocess): Promise<void> {
    await Promise.all([super.preprocess(params), this.#ownConfigRead]);
    // With the same dependencies, all selected projects share one phase: after every setup and before every teardown.
    const projects = privateConfigOf(this.config)?.projects ?? [];
    const selected = projects.filter(({ project }) =>
      this.selectedProjects(params.suite).some((suite) => suite.project() === project),
    );
    const dependencies = [...new Set(selected.flatMap((project) => project.deps))];
    this.#ownDependencies = new Map(projects.map((project) => [project, project.deps]));
    for (const project of selected) project.deps = dependencies;
  }

  override onBegin(root: Suite): void {
    super.onBegin(root);
    const config = privateConfigOf(this.config);
    const selected = root.allTests().filter((test) => !this.isDependency(test));
    const token = selected.find((test) => test.expectedStatus !== 'skipped');
    if (!config || !token) return;
    if (!canFormUnits(selected)) {
      this.#giveUp();
      return;
    }
    const units = formUnits(selected, this.config, (test) => this.list(test));
    const addresses = addressesOf(selected, this.config);
    const staged = (): Report => ({
      type: 'staged',
      units,
      addresses,
      handover: {
        cli: this.start.cli,
        cwd: process.cwd(),
        argv: process.argv,
        configFile: this.config.configFile ?? '',
        overrides: config.configCLIOverrides,
        metadata: asJson(this.config.metadata),
        env: process.env,
        runBag: this.start.runBag,
        projectEnv: config.projects.map((project) => this.#envOf(project)),
        nextWorkerIndex: this.#workersStarted,
      },
    });
    for (const test of selected) if (test !== token) withdraw(test);
    this.#holdAt(token, root, staged);
  }

  override onTestBegin(test: TestCase, result: TestResult): void {
    if (this.isDependency(test)) super.onTestBegin(test, result);
    // A real worker has the token, so the stand-in was never forked.
    else if (this.#state === 'settingUp' && result.workerIndex >= 0 && !this.windDown.started) this.#giveUp();
  }

  override onTestEnd(test: TestCase, result: TestResult): void {
    if (!this.isDependency(test)) return;
    super.onTestEnd(test, result);
    if (test.ok()) this.#unfinishedSetup.delete(test);
    else this.#unfinishedSetup.add(test);
  }

  override onError(error: TestError): void {
    if (this.#state === 'settingUp') this.#state = 'failed';
    super.onError(error);
  }

  /** Once all of set-up has passed, the next worker can only be the token's. */
  #holdAt(token: TestCase, root: Suite, staged: () => Report): void {
    const teardowns = new Set(root.suites.map((suite) => suite.project()?.teardown));
    const setup = root
      .allTests()
      .filter((test) => this.isDependency(test) && !teardowns.has(test.parent.project()?.name));
    this.#unfinishedSetup = new Set(setup);
    this.tap.hooks.substitute = () => {
      if (this.#state !== 'settingUp' || this.#unfinishedSetup.size > 0 || this.windDown.started) return undefined;
      this.#state = 'holding';
      withdraw(token);
      report(staged());
      return require.resolve('./stand-in.js');
    };
  }

  #envOf(project: PrivateProject): ProducedEnv {
    const parts = (this.#ownDependencies.get(project) ?? []).map((dep) => ({
      ...this.#envOf(dep),
      ...this.#producedEnv.get(dep.id),
    }));
    return Object.assign({}, ...parts);
  }

  #giveUp(): void {
    report({ type: 'unsupported', feature: 'lanes' });
    this.#state = 'failed';
    this.windDown.start();
  }
}

/**
 * The stage runs with no global timeout, because Playwright skips teardown when it fires, so Kiln keeps the time. It also
 * has an output folder of its own, and tests may count on the config's being there.
 */
async function honourOwnConfig(
  { configLoader }: Internals,
  { config, configCLIOverrides }: PrivateConfig,
): Promise<void> {
  const overrides = { ...configCLIOverrides, globalTimeout: undefined, outputDir: undefined };
  const own = await configLoader.loadConfigFromFile(config.configFile ?? '', overrides, false).catch(() => undefined);
  if (!isPrivateConfig(own)) return;
  if (own.config.globalTimeout > 0) report({ type: 'globalTimeout', ms: own.config.globalTimeout });
  await Promise.allSettled(own.config.projects.map(({ outputDir }) => mkdir(outputDir, { recursive: true })));
}

/** Playwright, too, gives workers nothing if metadata is not JSON. */
function asJson(metadata: object): object {
  try {
    return JSON.parse(JSON.stringify(metadata));
  } catch {
    return {};
  }
}
