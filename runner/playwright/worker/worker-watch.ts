// Inside a worker: tells the runner what it needs to know if this process stops answering, or is killed.
import fs from 'node:fs';
import path from 'node:path';
import { fieldOf } from '../internals.js';
import { onChildProcess, report } from '../uplink.js';
import { onAttempt } from './worker-events.js';

/** The flags with which Playwright talks to Chromium, Firefox and WebKit. */
const PIPE_FLAGS = ['--remote-debugging-pipe', '-juggler-pipe', '--inspector-pipe'];
const BROWSER_FOLDER = /^playwright(-artifacts|_\w+dev_profile)-\w+$/;
/** A deadline is announced again only if it has moved by more than this. */
const SLACK_MS = 2000;

export function watchWorker(from: string): void {
  onChildProcess((child) => {
    const { pid } = child;
    if (pid === undefined) return;
    report({ type: 'process', pid, alive: true, ofWorker: true });
    child.once('exit', (code, signal) => {
      report({ type: 'process', pid, alive: false, ofWorker: true });
      // A launcher script passes the signal on as 128 + 9.
      if ((signal === 'SIGKILL' || code === 137) && child.spawnargs.some((arg) => PIPE_FLAGS.includes(arg)))
        report({ type: 'browserKilled' });
    });
  });
  reportBrowserFolders();
  reportDeadlines(from);
}

function reportBrowserFolders(): void {
  const { mkdtemp } = fs.promises;
  const reporting = async (...args: unknown[]): Promise<unknown> => {
    const folder: unknown = await Reflect.apply(mkdtemp, fs.promises, args);
    if (typeof folder === 'string' && BROWSER_FOLDER.test(path.basename(folder))) report({ type: 'temporary', folder });
    return folder;
  };
  Reflect.set(fs.promises, 'mkdtemp', reporting);
}

/** Playwright's timeouts are timers in the worker, which a test that spins never lets fire. Private ground. */
function reportDeadlines(from: string): void {
  let announced = Infinity;
  const announce = (deadline: number, timeoutMs: number): void => {
    if (deadline === announced || Math.abs(deadline - announced) < SLACK_MS) return;
    // A worker that waits at a breakpoint looks like one that spins.
    if (deadline < Infinity && isDebuggable()) return;
    announced = deadline;
    report({ type: 'deadline', ...(deadline < Infinity && { inMs: deadline - performance.now(), timeoutMs }) });
  };
  onAttempt(from, {
    begin: (info) => {
      const manager = Object(fieldOf(info, '_timeoutManager'));
      const update = fieldOf(manager, '_updateTimeout');
      if (typeof update !== 'function') return;
      Reflect.set(manager, '_updateTimeout', (running: unknown): void => {
        update.call(manager, running);
        const [timeout = 0, elapsed = 0] = ['timeout', 'elapsed'].map((name) =>
          Number(fieldOf(fieldOf(running, 'slot'), name)),
        );
        // Counted from now, which errs on the late side. Playwright sets no timer while timeouts are off.
        announce(fieldOf(running, 'timer') ? performance.now() + timeout - elapsed : Infinity, timeout);
      });
    },
    end: () => announce(Infinity, 0),
  });
}

function isDebuggable(): boolean {
  if (!process.features.inspector) return false;
  const inspector: typeof import('node:inspector') = require('node:inspector');
  return inspector.url() !== undefined;
}
