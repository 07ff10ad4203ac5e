// Inside a worker: tells the runner what it needs to know if this process, or its browser, is killed.
import fs from 'node:fs';
import path from 'node:path';
import { onChildProcess, report } from '../uplink.js';

/** The flags with which Playwright talks to Chromium, Firefox and WebKit. */
const PIPE_FLAGS = ['--remote-debugging-pipe', '-juggler-pipe', '--inspector-pipe'];
const BROWSER_FOLDER = /^playwright(-artifacts|_\w+dev_profile)-\w+$/;

export function watchWorker(): void {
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
