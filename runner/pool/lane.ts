// What each process in the pool runs. It loads Playwright at once, while the stage is still setting up.

import { type BatchEnd, ResidentRunner } from '../playwright/lane/resident-runner.js';
import type { LaneTask } from '../playwright/messages.js';
import { cacheCode } from '../playwright/start/code-cache.js';
import { onCommand, reportChildProcesses } from '../playwright/uplink.js';

let running: Promise<unknown> = Promise.resolve();

// Ctrl+C reaches a lane directly. Playwright hears it in a batch, and between batches the host will say what to do.
process.on('SIGINT', () => {});
for (const stream of [process.stdout, process.stderr]) stream.on('error', () => {});
reportChildProcesses();

const [, , cli = ''] = process.argv;
cacheCode(cli);
const runner = new ResidentRunner(cli);

onCommand((command) => {
  if (command.type === 'finishRound') runner.finishRound();
  if (command.type === 'nextRound') runner.nextRound(command.stress);
  if (command.type === 'stop') runner.stop();
  if (!process.connected) void running.finally(() => process.exit());
});

export function runBatch(task: LaneTask): Promise<BatchEnd> {
  const batch = runner.run(task);
  running = batch.catch(() => {});
  return batch;
}
