// What each process in the pool runs. It loads Playwright at once, while the stage is still setting up.

import { reportChildProcesses } from '../channels/child-channel.js';
import { type LaneTask, toLane } from '../channels/lane-channel.js';
import { cacheCode } from '../private/code-cache.js';
import { usePlaywrightOf } from '../private/modules.js';
import { type BatchEnd, ResidentRunner } from './resident-runner.js';

let running: Promise<unknown> = Promise.resolve();

// Ctrl+C reaches a lane directly. Playwright hears it in a batch, and between batches the host will say what to do.
process.on('SIGINT', () => {});
for (const stream of [process.stdout, process.stderr]) stream.on('error', () => {});
reportChildProcesses();

const [, , cli = ''] = process.argv;
usePlaywrightOf(cli);
cacheCode();
const runner = new ResidentRunner();

process.on('message', (message) =>
  toLane.receive(message, {
    stop: () => runner.stop(),
    finishRound: () => runner.batch?.finishRound(),
    nextRound: ({ round, stress }) => runner.batch?.nextRound(round, stress),
  }),
);
process.on('disconnect', () => {
  runner.stop();
  void running.finally(() => process.exit());
});

export function runBatch(task: LaneTask): Promise<BatchEnd> {
  const batch = runner.run(task);
  running = batch.catch(() => {});
  return batch;
}
