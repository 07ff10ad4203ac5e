// Inside a worker: tells the runner when to expect it back, so that one which spins can be ended.

import childProcess from 'node:child_process';
import { syncBuiltinESMExports } from 'node:module';
import { fieldOf } from '../../../../lib/field-of.js';
import { fromWorker } from '../../channels/worker-channel.js';
import { onAttempt } from './worker-events.js';

/** A deadline is announced again only if it has moved by more than this. */
const SLACK_MS = 2000;

/** Playwright's timeouts are timers in the worker, which a test that spins never lets fire. */
export function reportDeadlines(): void {
  let announced = Infinity;
  let lastTimeoutMs = 0;
  const announce = (deadline: number, timeoutMs: number): void => {
    if (deadline === announced || Math.abs(deadline - announced) < SLACK_MS) return;
    // A worker that waits at a breakpoint looks like one that spins.
    if (deadline < Infinity && isDebuggable()) return;
    [announced, lastTimeoutMs] = [deadline, timeoutMs];
    fromWorker.send('deadline', deadline < Infinity ? { inMs: deadline - performance.now(), timeoutMs } : {});
  };
  aroundBlockingCalls(() => {
    const [deadline, timeoutMs] = [announced, lastTimeoutMs];
    announce(Infinity, 0);
    return () => announce(Math.max(deadline, performance.now()), timeoutMs);
  });
  onAttempt({
    begin: (info) => {
      const manager = Object(fieldOf(info, '_timeoutManager'));
      const update = fieldOf(manager, '_updateTimeout');
      if (typeof update !== 'function') return;
      Reflect.set(manager, '_updateTimeout', (running: unknown): void => {
        update.call(manager, running);
        const [timeout = 0, elapsed = 0] = ['timeout', 'elapsed'].map((name) => Number(fieldOf(running, 'slot', name)));
        // Counted from now, which errs on the late side. Playwright sets no timer while timeouts are off.
        announce(fieldOf(running, 'timer') ? performance.now() + timeout - elapsed : Infinity, timeout);
      });
    },
    end: () => announce(Infinity, 0),
  });
}

/** A hook that runs a build or a seed this way may take far longer than its timeout, and Playwright lets it pass. */
function aroundBlockingCalls(before: () => () => void): void {
  for (const name of ['execSync', 'execFileSync', 'spawnSync'] as const) {
    const call = childProcess[name];
    Reflect.set(childProcess, name, (...args: unknown[]): unknown => {
      const after = before();
      try {
        return Reflect.apply(call, childProcess, args);
      } finally {
        after();
      }
    });
  }
  syncBuiltinESMExports();
}

function isDebuggable(): boolean {
  if (!process.features.inspector) return false;
  const inspector: typeof import('node:inspector') = require('node:inspector');
  return inspector.url() !== undefined;
}
