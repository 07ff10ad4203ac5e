import { endGroup } from '../../../lib/processes/kill.js';
import type { Stress } from '../../../lib/stress/stress.js';
import { deliverRunBag } from '../../../lib/testing/bags/run-bag.js';
import { type Internals, isPrivateConfig, loadInternals, type PrivateConfig } from '../internals.js';
import type { LaneTask } from '../messages.js';
import { announcePresence } from '../presence.js';
import { useReporter } from '../reporter.js';
import { WORKER_GRACE_MS } from '../run/wind-down.js';
import { exactFiles } from '../start/filters.js';
import { WorkerTap } from '../tap/worker-tap.js';
import { report } from '../uplink.js';
import { BatchReporter } from './batch-reporter.js';

export type BatchEnd = 'done' | 'interrupted';

/**
 * Playwright's runner, loaded once and given batch after batch. Loading it costs about as much as starting a worker, so
 * this is what makes small batches affordable.
 */
export class ResidentRunner {
  readonly #tap = new WorkerTap();
  readonly #internals: Internals | undefined;
  #config: PrivateConfig | undefined;
  #reporter: BatchReporter | undefined;
  #stopped = false;

  constructor(cli: string) {
    this.#internals = loadInternals(cli);
    announcePresence({ twins: false });
  }

  async run(task: LaneTask): Promise<BatchEnd> {
    const internals = this.#internals;
    this.#config ??= internals && (await loadConfig(internals, task));
    const config = this.#config;
    const project = config?.projects[task.projectIndex];
    if (!internals || !config || !project) report({ type: 'unsupported', feature: 'lanes' });
    if (!internals || !config || !project || this.#stopped) return 'done';

    // Loading the config may have set again what global set-up had changed, and the stage may be a new one.
    adoptEnv(task);
    delete process.env.PW_TEST_REPORTER;
    config.config.metadata = task.handover.metadata;
    const reporter = new BatchReporter(task, { internals, config, project }, this.#tap);
    this.#reporter = reporter;
    const workerPids: number[] = [];
    this.#tap.hooks = { ...reporter.tapHooks, onExit: (pid) => workerPids.push(pid) };
    config.config.reporter = [[useReporter(reporter)]];
    config.plugins = [];
    // Workers still write to the shared output folder. This is the one that the runner wipes.
    for (const each of config.projects) each.project.outputDir = task.scratchDir;
    const files = task.rounds.flat().flatMap((turn) => turn.tests.flatMap((test) => [test.file, test.source]));
    const status = await internals.testRunner.runAllTestsWithConfig(config, {
      locations: [exactFiles(files)],
      projectFilter: [project.project.name],
    });
    this.#reporter = undefined;
    // An interrupted test never gets to end what it started.
    if (this.#stopped || status === 'interrupted') workerPids.forEach(endGroup);
    return status === 'interrupted' ? status : 'done';
  }

  finishRound(): void {
    this.#reporter?.finishRound();
  }

  nextRound(stress: Stress | undefined): void {
    this.#reporter?.nextRound(stress);
  }

  /** Interrupts the batch and refuses any other. */
  stop(): void {
    if (this.#stopped) return;
    this.#stopped = true;
    this.#reporter?.endAfter(-1);
    if (this.#reporter) process.emit('SIGINT', 'SIGINT');
    setTimeout(() => {
      for (const worker of this.#tap.workers) worker.process.kill('SIGKILL');
    }, WORKER_GRACE_MS).unref();
  }
}

/**
 * The user's config, less what the stage has done. Only this process's copy is changed: workers load the file for
 * themselves, so every path resolves as it always did and tests see the config they know.
 */
async function loadConfig({ configLoader }: Internals, task: LaneTask): Promise<PrivateConfig | undefined> {
  const { handover } = task;
  process.chdir(handover.cwd);
  process.argv = handover.argv;
  if (handover.runBag) deliverRunBag(handover.runBag);
  adoptEnv(task);
  const overrides = { ...handover.overrides, retries: 0, updateSnapshots: 'none' };
  const config = await configLoader.loadConfigFromFile(handover.configFile, overrides, true);
  if (!isPrivateConfig(config)) return undefined;
  Object.assign(config, {
    webServers: [],
    globalSetups: [],
    globalTeardowns: [],
    captureGitInfo: { commit: false, diff: false },
  });
  Object.assign(config.config, {
    workers: 1,
    shard: null,
    forbidOnly: false,
    maxFailures: 0,
    globalTimeout: 0,
  });
  for (const { project } of config.projects) project.webServer = [];
  return config;
}

/** By these indexes a config or a spec knows that it is not in the main process, and leaves its run-once code alone. */
function adoptEnv({ handover: { env }, workerIndexes, parallelIndex }: LaneTask): void {
  for (const name of Object.keys(process.env)) if (!(name in env)) delete process.env[name];
  Object.assign(process.env, env, { TEST_WORKER_INDEX: workerIndexes.first, TEST_PARALLEL_INDEX: parallelIndex });
}
