// Loaded into a Playwright worker before Playwright itself, so this listener sees each message first.
import { deliverRunBag } from '../../lib/bags/run-bag.js';
import { cacheCode } from './code-cache.js';
import { probeFixtures } from './fixture-probe.js';
import { lendBrowser } from './lend-browser.js';
import { type Briefing, isCommand } from './messages.js';
import { hookStress } from './stress-hook.js';
import { groupParamsOf, type WorkerParams, workerParamsOf } from './worker-tap.js';
import { watchWorker } from './worker-watch.js';

// `fork` passes execArgv on, and what tests start is none of Kiln's business.
const position = process.execArgv.indexOf(__filename);
if (position > 0) process.execArgv.splice(position - 1, 2);

const playwrightFile = process.argv[1] ?? __filename;
let params: WorkerParams | undefined;
let stresses: Briefing['stresses'];

cacheCode(playwrightFile);
watchWorker(playwrightFile);

process.on('message', (message) => {
  if (isCommand(message) && message.kilnCommand.type === 'briefing') {
    const { runBag, profile } = message.kilnCommand;
    stresses = message.kilnCommand.stresses;
    if (runBag) deliverRunBag(runBag);
    if (profile) probeFixtures(playwrightFile);
  }
  const initial = workerParamsOf(message);
  if (initial) {
    // The worker keeps this very object, and reads the repeat index from it for each group and each test.
    params = initial;
    lendBrowser(playwrightFile);
    if (stresses) hookStress(playwrightFile, stresses);
  }
  const repeatEachIndex = groupParamsOf(message)?.repeatEachIndex;
  if (params && repeatEachIndex !== undefined) params.repeatEachIndex = repeatEachIndex;
});
