// The parts that apply the quarantine in a run that Kiln started.

import { fromChild } from '../channels/child-channel.js';
import { fromRun } from '../channels/run-channel.js';
import { announcePresence } from '../presence.js';
import type { RolePart } from './run.js';

export const warnOfLostEntries: RolePart = (run) => ({
  preprocess: async ({ suite, config }) => {
    const { entries = [] } = run.plan.selection.quarantine ?? {};
    if (entries.length === 0) return;
    const { lostEntries }: typeof import('../select/lost-entries.js') = require('../select/lost-entries.js');
    for (const line of await lostEntries(run.selectedProjects(suite), config, entries)) fromChild.send('notice', line);
  },
});

export function routeQuarantine({ keepsDependencies }: { keepsDependencies: boolean }): RolePart {
  return ({ plan: { selection }, quarantine }) => ({
    preprocess: (loaded) => selection.quarantine && quarantine.route(loaded, selection.quarantine, keepsDependencies),
  });
}

export const excuseQuarantined: RolePart = ({ plan, quarantine }) => {
  announcePresence({ twins: plan.twins, excuse: (result) => quarantine.excuse(result) });
  return {
    preprocess: async () => {
      await quarantine.excuseFirst();
      for (const line of quarantine.notices) fromChild.send('notice', line);
    },
    onTestEnd: (test, result) => quarantine.onTestEnd(test, result),
    onError: () => quarantine.onError(),
    onEnd: async (result) => {
      for (const message of quarantine.teardownErrors) fromRun.send('error', { message });
      return quarantine.excuse(result);
    },
  };
};
