import { mkdir } from 'node:fs/promises';
import type { FullConfig, TestCase } from '@playwright/test/reporter';
import { fromChild } from '../channels/child-channel.js';
import type { Handover } from '../channels/lane-channel.js';
import { fromRun } from '../channels/run-channel.js';
import { can } from '../private/capabilities.js';
import { loadConfig, overridesOf, setupIdsOf, shareOnePhase } from '../private/config.js';
import { canDeferLoaderThread } from '../private/loader-thread.js';
import { showsGrouping, withdraw } from '../private/suites.js';
import { WorkerTap } from '../private/tap/worker-tap.js';
import { addressesOf, formUnits } from '../units.js';
import type { RolePart } from './run.js';

/**
 * Holds a Playwright run open between its set-up and its teardown. The run is the user's own, with every selected test
 * withdrawn but one, the token. When Playwright forks a worker for the token, it gets a stand-in that never starts.
 */
export const holdStage: RolePart = (run) => {
  const { tap, windDown, plan } = run;
  const producedEnv = new Map<string, Record<string, string | null>>();
  const unfinishedSetup = new Set<TestCase>();
  let state: 'settingUp' | 'failed' | 'holding' | 'released' = 'settingUp';
  let setupIds: string[][] = [];
  let workersStarted = 0;
  let ownConfigRead: Promise<void> | undefined;

  const giveUp = (): void => {
    fromRun.send('cannotStage', null);
    state = 'failed';
    windDown.start();
  };
  const handover = (specs: string[]): Handover => ({
    cwd: process.cwd(),
    argv: process.argv,
    configFile: run.config.configFile ?? '',
    overrides: overridesOf(run.config) ?? {},
    metadata: asJson(run.config.metadata),
    env: process.env,
    runBag: plan.briefing.runBag,
    projectEnv: setupIds.map((ids) => Object.assign({}, ...ids.map((id) => producedEnv.get(id)))),
    nextWorkerIndex: workersStarted,
    defersLoaderThread: canDeferLoaderThread([run.config.configFile ?? '', ...specs]),
  });
  tap.hooks.onInit = (params) => {
    params.workerIndex = workersStarted++;
  };
  tap.hooks.onEnv = (projectId, env) => producedEnv.set(projectId, { ...producedEnv.get(projectId), ...env });

  return {
    onConfigure: (config) => {
      const { current, total = 1 } = config.shard ?? {};
      if (total > 1)
        fromChild.send(
          'notice',
          `Playwright is set to shard ${current}/${total}, so only that part of the tests is burned in.`,
        );
      if (can('lanes') && overridesOf(config)) ownConfigRead = honourOwnConfig(config);
      else giveUp();
    },
    preprocess: async ({ suite, config }) => {
      await ownConfigRead;
      setupIds = setupIdsOf(config);
      shareOnePhase(
        config,
        run.selectedProjects(suite).map((project) => project.project()),
      );
    },
    onBegin: (root) => {
      const selected = root.allTests().filter((test) => !run.isDependency(test));
      const token = selected.find((test) => test.expectedStatus !== 'skipped');
      if (!token || state === 'failed') return;
      if (!selected.every(showsGrouping)) return giveUp();
      const units = formUnits(selected, run.config, (test) => run.list(test));
      const addresses = addressesOf(selected, run.config);
      const specs = new Set(Object.values(addresses).map(({ file }) => file));
      for (const test of selected) if (test !== token) withdraw(test);
      const teardowns = new Set(root.suites.map((suite) => suite.project()?.teardown));
      for (const test of root.allTests())
        if (run.isDependency(test) && !teardowns.has(test.parent.project()?.name)) unfinishedSetup.add(test);
      // Once all of set-up has passed, the next worker can only be the token's.
      tap.hooks.substitute = () => {
        if (state !== 'settingUp' || unfinishedSetup.size > 0 || windDown.started) return undefined;
        state = 'holding';
        withdraw(token);
        fromRun.send('staged', { units, addresses, handover: handover([...specs]) });
        return require.resolve('./stand-in.js');
      };
    },
    onTestBegin: (test, { workerIndex }) => {
      const hasRealWorker = !run.isDependency(test) && workerIndex >= 0;
      if (hasRealWorker && state === 'settingUp' && !windDown.started) giveUp();
    },
    onTestEnd: (test) => {
      if (test.ok()) unfinishedSetup.delete(test);
      else if (run.isDependency(test)) unfinishedSetup.add(test);
    },
    onError: () => {
      if (state === 'settingUp') state = 'failed';
    },
    onStop: (nextWorkerIndex = workersStarted) => {
      if (state === 'settingUp' || state === 'failed') windDown.start();
      if (state !== 'holding') return;
      state = 'released';
      workersStarted = nextWorkerIndex;
      for (const standIn of tap.workers) if (!standIn.params) WorkerTap.stop(standIn);
    },
  };
};

/**
 * The stage runs with no global timeout, because Playwright skips teardown when it fires, so Kiln keeps the time. It also
 * has an output folder of its own, and tests may count on the config's being there.
 */
async function honourOwnConfig(config: FullConfig): Promise<void> {
  const overrides = { ...overridesOf(config), globalTimeout: undefined, outputDir: undefined };
  const own = await loadConfig(config.configFile ?? '', overrides).catch(() => undefined);
  if (own?.globalTimeout) fromRun.send('globalTimeout', own.globalTimeout);
  await Promise.allSettled(own?.projects.map(({ outputDir }) => mkdir(outputDir, { recursive: true })) ?? []);
}

/** Playwright, too, gives workers nothing if metadata is not JSON. */
function asJson(metadata: object): object {
  try {
    return JSON.parse(JSON.stringify(metadata));
  } catch {
    return {};
  }
}
