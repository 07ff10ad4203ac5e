// Inside a worker: tells the runner what it needs to know if this process, or its browser, is killed.

import fs from 'node:fs';
import path from 'node:path';
import { fromChild, reportChildProcesses } from '../../channels/child-channel.js';
import { fromWorker } from '../../channels/worker-channel.js';

/** The flags with which Playwright talks to Chromium, Firefox and WebKit. */
const PIPE_FLAGS = ['--remote-debugging-pipe', '-juggler-pipe', '--inspector-pipe'];
const BROWSER_FOLDER = /^playwright(-artifacts|_\w+dev_profile)-\w+$/;

export function watchWorker(): void {
  reportChildProcesses((child) => {
    child.once('exit', (code, signal) => {
      // A launcher script passes the signal on as 128 + 9.
      if ((signal === 'SIGKILL' || code === 137) && child.spawnargs.some((arg) => PIPE_FLAGS.includes(arg)))
        fromWorker.send('killed', 'a browser');
    });
  });
  reportBrowserFolders();
}

function reportBrowserFolders(): void {
  const { mkdtemp } = fs.promises;
  const reporting = async (...args: unknown[]): Promise<unknown> => {
    const folder: unknown = await Reflect.apply(mkdtemp, fs.promises, args);
    if (typeof folder === 'string' && BROWSER_FOLDER.test(path.basename(folder))) fromChild.send('temporary', folder);
    return folder;
  };
  Reflect.set(fs.promises, 'mkdtemp', reporting);
}
