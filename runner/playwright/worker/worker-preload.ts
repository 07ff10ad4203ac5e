// Loaded into a Playwright worker before Playwright itself, so this listener sees each message first.

import { isCommand } from '../messages.js';
import { cacheCode } from '../start/code-cache.js';
import { lendBrowser } from '../start/lend-browser.js';
import { type GroupParams, groupParamsOf, type WorkerParams, workerParamsOf } from '../tap/worker-messages.js';
import { reportDeadlines } from './deadlines.js';
import { watchWorker } from './worker-watch.js';

// `fork` passes execArgv on, and what tests start is none of Kiln's business.
const position = process.execArgv.indexOf(__filename);
if (position > 0) process.execArgv.splice(position - 1, 2);

// Every worker pays for what this file loads.
const onDemand = {
  runBag: (): typeof import('../../../lib/testing/bags/run-bag.js') => require('../../../lib/testing/bags/run-bag.js'),
  probe: (): typeof import('./fixture-probe.js') => require('./fixture-probe.js'),
  stress: (): typeof import('./stress-hook.js') => require('./stress-hook.js'),
};

const playwrightFile = process.argv[1] ?? __filename;
let params: WorkerParams | undefined;
let group: GroupParams | undefined;
let stressed: boolean | undefined;

cacheCode(playwrightFile, { isWorker: true });
watchWorker();
reportDeadlines(playwrightFile);

process.on('message', (message) => {
  if (isCommand(message) && message.kilnCommand.type === 'briefing') {
    const { runBag, profile } = message.kilnCommand;
    stressed = message.kilnCommand.stressed;
    if (runBag) onDemand.runBag().deliverRunBag(runBag);
    if (profile) onDemand.probe().probeFixtures(playwrightFile);
  }
  const initial = workerParamsOf(message);
  if (initial) {
    // The worker keeps this very object, and reads the repeat index from it for each group and each test.
    params = initial;
    lendBrowser(playwrightFile);
    if (stressed) onDemand.stress().hookStress(playwrightFile, () => group);
  }
  group = groupParamsOf(message) ?? group;
  if (params && group?.repeatEachIndex !== undefined) params.repeatEachIndex = group.repeatEachIndex;
});
