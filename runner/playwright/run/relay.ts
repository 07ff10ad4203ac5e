// The parts that tell Kiln what a run does.

import path from 'node:path';
import type { FullConfig } from '@playwright/test/reporter';
import { relativePath } from '../../../lib/files/paths.js';
import { QUARANTINE_FILE } from '../../../lib/quarantine/list.js';
import { secretsIn, secretsInEnvironment } from '../../../lib/secrets/find.js';
import { fromChild, tellSecrets } from '../channels/child-channel.js';
import { type FromRun, fromRun } from '../channels/run-channel.js';
import { configDirIn, describeAttempt, describeError } from '../describe.js';
import { explain } from '../explain.js';
import { missingCapabilities } from '../private/capabilities.js';
import { failsOnFlakyTests, webServersOf } from '../private/config.js';
import type { RolePart } from './run.js';
import { baseURLsOf, serversOf } from './servers.js';

const ENV_AT_START = { ...process.env };

/** The config and global set-up may each have added some. */
export function tellSecretsOfRun(config?: FullConfig): void {
  const options = config ? [...config.projects.map(({ use }) => use), ...webServersOf(config)] : [];
  tellSecrets([...secretsInEnvironment(process.env, ENV_AT_START), ...options.flatMap((each) => secretsIn(each))]);
}

export const relayConfig: RolePart = (run) => ({
  onBegin: () => tellSecretsOfRun(),
  onConfigure: (config) => {
    tellSecretsOfRun(config);
    run.knownConfig = config;
    run.tap.hooks.briefing = run.plan.briefing;
    fromRun.send('configured', {
      workers: config.workers,
      projects: config.projects.map(({ name }) => name),
      servers: serversOf(config),
      baseURLs: baseURLsOf(config),
      outputDirs: config.projects.map(({ outputDir }) => outputDir),
      lacks: missingCapabilities(),
    });
  },
});

interface Relaying {
  /** Leave out the attempts of selected tests. */
  dependenciesOnly?: boolean;
  /** What to add to an error in the user's code. */
  hintFor?(config: FullConfig): string;
}

export function relayTests({ dependenciesOnly = false, hintFor }: Relaying = {}): RolePart {
  return (run) => ({
    onBegin: (root) => {
      run.windDown.watch(root);
      const tests = new Map<string, FromRun['begin'][number]>();
      for (const listed of root.allTests().map((test) => run.list(test)))
        tests.set(listed.id, { ...listed, repeats: (tests.get(listed.id)?.repeats ?? 0) + 1 });
      fromRun.send('begin', [...tests.values()]);
    },
    onTestBegin: (test, { retry }) => {
      if (run.windDown.hasWithdrawn(test) || (dependenciesOnly && !run.isDependency(test))) return;
      fromRun.send('attemptBegin', { testId: run.idOf(test), retry, repeatEachIndex: test.repeatEachIndex });
    },
    onTestEnd: (test, result) => {
      if (dependenciesOnly && !run.isDependency(test)) return;
      const accounted = run.windDown.account(test, describeAttempt(test, result, run.config));
      if (!accounted) return;
      const { attempt, killed } = run.tap.explain(accounted);
      if (killed) fromChild.send('notice', `An attempt does not count, because ${killed}. Is memory short?`);
      fromRun.send('attemptEnd', {
        testId: run.idOf(test),
        attempt: killed ? { ...attempt, status: 'interrupted' } : attempt,
      });
    },
    onError: (error) => {
      tellSecretsOfRun();
      const explained = explain(describeError(error, run.config));
      const hint = (explained?.location && hintFor?.(run.config)) ?? '';
      if (explained) fromRun.send('error', { ...explained, message: explained.message + hint });
    },
    onEnd: ({ status }) => fromRun.send('end', status),
  });
}

export function skippedGlobalSetUp({ globalSetup }: FullConfig): string {
  return globalSetup
    ? `\nKiln only listed the tests, so global set-up (${path.basename(globalSetup)}) did not run. If this spec needs what that makes, make it first, or write the entry in ${QUARANTINE_FILE} by hand.`
    : '';
}

export const describeForBundle: RolePart = (run) => ({
  onBegin: (root) => {
    const { config } = run;
    const folder = (run.selectedProjects(root)[0]?.project() ?? config.projects[0])?.outputDir;
    if (!run.plan.isBundled || !folder) return;
    const ids: Record<string, string[]> = {};
    for (const test of root.allTests()) ids[run.idOf(test)] = [...(ids[run.idOf(test)] ?? []), test.id];
    fromRun.send('lastRun', {
      folder: relativePath(configDirIn(config), folder),
      ids,
      failsOnFlaky: failsOnFlakyTests(config),
    });
  },
});
