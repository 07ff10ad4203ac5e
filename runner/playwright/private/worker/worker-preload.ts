// Loaded into a Playwright worker before Playwright itself, so this listener sees each message first.

import { isMainThread } from 'node:worker_threads';
import { type Briefing, toWorker } from '../../channels/worker-channel.js';
import { cacheCode } from '../code-cache.js';
import { lendBrowser } from '../lend-browser.js';
import { type GroupParams, groupParamsOf, type WorkerParams, workerParamsOf } from '../tap/worker-messages.js';
import { reportDeadlines } from './deadlines.js';
import { watchRenderers } from './renderer-watch.js';
import { watchWorker } from './worker-watch.js';

// `fork` passes execArgv on, and what tests start is none of Kiln's business.
const position = process.execArgv.indexOf(__filename);
if (position > 0) process.execArgv.splice(position - 1, 2);

// Every worker pays for what this file loads.
const onDemand = {
  runBag: (): typeof import('../../../../lib/testing/bags/run-bag.js') =>
    require('../../../../lib/testing/bags/run-bag.js'),
  loaderThread: (): typeof import('../loader-thread.js') => require('../loader-thread.js'),
  probe: (): typeof import('./fixture-probe.js') => require('./fixture-probe.js'),
  secrets: (): typeof import('./secret-watch.js') => require('./secret-watch.js'),
  stress: (): typeof import('./stress-hook.js') => require('./stress-hook.js'),
  coverage: (): typeof import('./coverage/coverage-hook.js') => require('./coverage/coverage-hook.js'),
};

let params: WorkerParams | undefined;
let group: GroupParams | undefined;
let briefing: Briefing = {};

// Node also loads this into the thread of a module hook, and into any that a test starts.
if (isMainThread) {
  cacheCode({ isWorker: true });
  watchWorker();
  reportDeadlines();
}

process.on('message', (message) => {
  toWorker.receive(message, {
    briefing: (said) => {
      briefing = said;
      if (said.runBag) onDemand.runBag().deliverRunBag(said.runBag);
      if (said.defersLoaderThread) onDemand.loaderThread().deferLoaderThread();
      if (said.profile) onDemand.probe().probeFixtures();
    },
  });
  const initial = workerParamsOf(message);
  if (initial) {
    // The worker keeps this very object, and reads the repeat index from it for each group and each test.
    params = initial;
    lendBrowser();
    watchRenderers();
    onDemand.secrets().watchSecrets();
    if (briefing.coverage) onDemand.coverage().hookCoverage();
    if (briefing.stressed) onDemand.stress().hookStress(() => group, briefing.stressed.configDir);
  }
  group = groupParamsOf(message) ?? group;
  if (params && group?.repeatEachIndex !== undefined) params.repeatEachIndex = group.repeatEachIndex;
});
