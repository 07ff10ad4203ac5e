// What each role does inside `playwright test`, as a list of parts. They hear each event in this order.

import { flushMessages } from '../channels/channel.js';
import type { RunPlan } from '../channels/run-channel.js';
import { lendBrowser } from '../private/lend-browser.js';
import { canDeferLoaderThread } from '../private/loader-thread.js';
import { setRetries } from '../private/suites.js';
import { excuseQuarantined, routeQuarantine, warnOfLostEntries } from './apply-quarantine.js';
import { holdStage } from './hold-stage.js';
import { findAllDependencies, findDependencies, NARROWING, takeShard } from './narrow.js';
import { describeForBundle, relayConfig, relayTests, skippedGlobalSetUp } from './relay.js';
import { relayCoverage } from './relay-coverage.js';
import type { RolePart, RoleState } from './run.js';

/** Global set-up may launch a browser in this process, as tests do in workers. */
const useSystemBrowser: RolePart = () => ({ onConfigure: lendBrowser });
const windDownOnStop: RolePart = (run) => ({ onStop: () => run.windDown.start() });
const dropRetries: RolePart = (run) => ({
  onBegin: (root) => {
    for (const test of root.allTests()) if (!run.isDependency(test)) setRetries(test, 0);
  },
});

const startWorkersSooner: RolePart = (run) => ({
  onBegin: (root) => {
    const specs = root.suites.flatMap((project) => project.suites.flatMap(({ location }) => location?.file ?? []));
    const defersLoaderThread = canDeferLoaderThread([run.config.configFile ?? '', ...specs]);
    run.tap.hooks.briefing = { ...run.plan.briefing, defersLoaderThread };
  },
});

const START = [relayConfig, useSystemBrowser, findDependencies, ...NARROWING];

/** Kiln's reporter joins the config's own, or takes their place. */
export const ROLES: Record<RunPlan['role'], { keepsReporters: boolean; parts: RolePart[] }> = {
  run: {
    keepsReporters: true,
    parts: [
      ...START,
      warnOfLostEntries,
      routeQuarantine({ keepsDependencies: true }),
      excuseQuarantined,
      takeShard,
      describeForBundle,
      startWorkersSooner,
      relayCoverage,
      relayTests(),
      windDownOnStop,
    ],
  },
  list: {
    keepsReporters: false,
    parts: [
      relayConfig,
      findAllDependencies,
      ...NARROWING,
      routeQuarantine({ keepsDependencies: true }),
      takeShard,
      relayTests({ hintFor: skippedGlobalSetUp }),
      windDownOnStop,
    ],
  },
  stage: {
    keepsReporters: false,
    parts: [...START, routeQuarantine({ keepsDependencies: false }), relayTests({ dependenciesOnly: true }), holdStage],
  },
  repeat: {
    keepsReporters: false,
    parts: [...START, routeQuarantine({ keepsDependencies: false }), dropRetries, relayTests(), windDownOnStop],
  },
};

export function composeRole(run: RoleState): ReturnType<RolePart> {
  const { keepsReporters, parts } = ROLES[run.plan.role];
  const all = parts.map((part) => part(run));
  const each = (tell: (part: ReturnType<RolePart>) => unknown): void => {
    for (const part of all) tell(part);
  };
  return {
    // Without this, Playwright adds a reporter of its own to a run in which Kiln's is the only one.
    printsToStdio: () => !keepsReporters,
    takesShard: run.plan.selection.sharding?.shard !== undefined,
    onConfigure: (config) => each((part) => part.onConfigure?.(config)),
    preprocess: async (loaded) => {
      for (const part of all) await part.preprocess?.(loaded);
    },
    onBegin: (root) => each((part) => part.onBegin?.(root)),
    onTestBegin: (test, result) => each((part) => part.onTestBegin?.(test, result)),
    onTestEnd: (test, result) => each((part) => part.onTestEnd?.(test, result)),
    onError: (error) => each((part) => part.onError?.(error)),
    onEnd: async (result) => {
      let { status } = result;
      for (const part of all) status = (await part.onEnd?.({ ...result, status }))?.status ?? status;
      return status === result.status ? undefined : { status };
    },
    onExit: flushMessages,
    onStop: (nextWorkerIndex) => each((part) => part.onStop?.(nextWorkerIndex)),
  };
}
