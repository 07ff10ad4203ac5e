import type { FullConfig } from '@playwright/test/reporter';
import { endGroup } from '../../../lib/processes/kill.js';
import { deliverRunBag } from '../../../lib/testing/bags/run-bag.js';
import { fromLane, type LaneTask } from '../channels/lane-channel.js';
import { announcePresence } from '../presence.js';
import { can } from '../private/capabilities.js';
import { loadConfig, runWithoutSetUp } from '../private/config.js';
import { deferLoaderThread } from '../private/loader-thread.js';
import { useReporter } from '../private/reporter.js';
import { forgetReporter } from '../private/reporter-setup.js';
import { WorkerTap } from '../private/tap/worker-tap.js';
import { WORKER_GRACE_MS } from '../run/wind-down.js';
import { exactFiles } from '../start/filters.js';
import { BatchReporter } from './batch-reporter.js';

const MOST_WALKS = 20;

export type BatchEnd = 'done' | 'interrupted';

/**
 * Playwright's runner, loaded once and given batch after batch. Loading it costs about as much as starting a worker, so
 * this is what makes small batches affordable.
 */
export class ResidentRunner {
  batch: BatchReporter | undefined;
  readonly #tap = new WorkerTap();
  readonly #isAble = can('lanes');
  #config: FullConfig | undefined;
  #stopped = false;

  async run(task: LaneTask): Promise<BatchEnd> {
    if (this.#isAble) this.#config ??= await loadOwnCopy(task);
    const config = this.#config;
    const project = config?.projects[task.projectIndex];
    if (!project) fromLane.send('unsupported', 'lanes');
    if (!config || !project || this.#stopped) return 'done';

    // Loading the config may have set again what global set-up had changed, and the stage may be a new one.
    adoptEnv(task);
    forgetReporter();
    config.metadata = task.handover.metadata;
    const batch = new BatchReporter(task, config, this.#tap);
    this.batch = batch;
    const workerPids: number[] = [];
    this.#tap.hooks = { ...batch.tapHooks, onExit: (pid) => workerPids.push(pid) };
    config.reporter = [[useReporter(batch)]];
    // Workers still write to the shared output folder. This is the one that the runner wipes.
    for (const each of config.projects) each.outputDir = task.scratchDir;
    const files = task.rounds.flat().flatMap((turn) => turn.tests.flatMap((test) => [test.file, test.source]));
    let status: unknown;
    for (let walks = 0; walks === 0 || (batch.failedWalk && walks < MOST_WALKS && !this.#stopped); walks++) {
      batch.failedWalk = undefined;
      status = await runWithoutSetUp(config, project.name, exactFiles(files));
    }
    if (batch.failedWalk && !this.#stopped) batch.relayError(batch.failedWalk);
    this.batch = undefined;
    // An interrupted test never gets to end what it started.
    if (this.#stopped || status === 'interrupted') workerPids.forEach(endGroup);
    return status === 'interrupted' ? status : 'done';
  }

  /** Interrupts the batch and refuses any other. */
  stop(): void {
    if (this.#stopped) return;
    this.#stopped = true;
    this.batch?.endAfter(-1);
    if (this.batch) process.emit('SIGINT', 'SIGINT');
    setTimeout(() => {
      for (const worker of this.#tap.workers) worker.process.kill('SIGKILL');
    }, WORKER_GRACE_MS).unref();
  }
}

/**
 * The user's config, less what the stage has done. Only this process's copy is changed: workers load the file for
 * themselves, so every path resolves as it always did and tests see the config they know.
 */
async function loadOwnCopy(task: LaneTask): Promise<FullConfig | undefined> {
  const { handover } = task;
  announcePresence({ twins: false });
  process.chdir(handover.cwd);
  process.argv = handover.argv;
  if (handover.runBag) deliverRunBag(handover.runBag);
  adoptEnv(task);
  if (handover.defersLoaderThread) deferLoaderThread();
  // The order of a batch is Kiln's to choose.
  const overrides = { ...handover.overrides, retries: 0, updateSnapshots: 'none', shuffle: undefined };
  const config = await loadConfig(handover.configFile, overrides);
  return (
    config && Object.assign(config, { workers: 1, shard: null, forbidOnly: false, maxFailures: 0, globalTimeout: 0 })
  );
}

/** By these indexes a config or a spec knows that it is not in the main process, and leaves its run-once code alone. */
function adoptEnv({ handover: { env }, workerIndexes, parallelIndex }: LaneTask): void {
  for (const name of Object.keys(process.env)) if (!(name in env)) delete process.env[name];
  Object.assign(process.env, env, { TEST_WORKER_INDEX: workerIndexes.first, TEST_PARALLEL_INDEX: parallelIndex });
}
