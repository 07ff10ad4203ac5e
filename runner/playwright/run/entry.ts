// The script of every Playwright run that Kiln starts. It opens the channel and then becomes `playwright test`. The
// arguments come over the channel too, where they have no length limit and no other user can read them.

import path from 'node:path';
import { deliverRunBag } from '../../../lib/testing/bags/run-bag.js';
import { reportChildProcesses } from '../channels/child-channel.js';
import { fromRun, type RunPlan, toRun } from '../channels/run-channel.js';
import { explainEarly } from '../explain.js';
import { announcePresence } from '../presence.js';
import { withAddedReporter } from '../private/add-reporters.js';
import { cacheCode } from '../private/code-cache.js';
import { usePlaywrightOf } from '../private/modules.js';
import { useReporter } from '../private/reporter.js';
import { awaitSourceMaps } from '../private/source-maps.js';
import { tellSecretsOfRun } from './relay.js';
import { composeRole, ROLES } from './roles.js';
import { type RolePart, RoleState } from './run.js';

let role: ReturnType<RolePart> | undefined;

reportChildProcesses();
// With Kiln gone, or the reader of its output, teardown still has to run.
for (const stream of [process.stdout, process.stderr]) stream.on('error', () => {});

process.on('message', (message) =>
  toRun.receive(message, { start: becomePlaywright, stop: ({ nextWorkerIndex }) => role?.onStop?.(nextWorkerIndex) }),
);
process.on('disconnect', () => role?.onStop?.(undefined));

function becomePlaywright(plan: RunPlan): void {
  usePlaywrightOf(plan.cli);
  cacheCode();
  awaitSourceMaps();
  announcePresence({ twins: plan.twins });
  const run = new RoleState(plan);
  role = composeRole(run);
  // Relative, because Playwright splits the flag at commas, and a home folder may have one.
  const file = path.relative(process.cwd(), useReporter(role));
  reportEarlyErrors(() => run.knownConfig !== undefined);
  process.channel?.unref();
  if (plan.briefing.runBag) deliverRunBag(plan.briefing.runBag);
  const args = ROLES[plan.role].keepsReporters
    ? withAddedReporter(plan.args, file)
    : [...plan.args, `--reporter=${file}`];
  process.argv = [process.execPath, plan.cli, 'test', ...args, ...plan.ownArguments];
  require(plan.cli);
}

/** A config that throws, or an unknown project, reaches no reporter: Playwright logs the error and exits. */
function reportEarlyErrors(isConfigured: () => boolean): void {
  const log = console.error;
  let last: unknown;
  console.error = (...values: unknown[]): void => {
    if (isConfigured() || values.length !== 1 || !(values[0] instanceof Error)) log(...values);
    else last = values[0];
  };
  process.on('uncaughtExceptionMonitor', (error) => fromRun.send('error', { message: `Playwright crashed: ${error}` }));
  process.on('exit', () => {
    if (isConfigured() || last === undefined) return;
    tellSecretsOfRun();
    fromRun.send('error', explainEarly(last));
  });
}
