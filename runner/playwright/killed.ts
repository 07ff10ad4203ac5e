// SIGKILL comes from outside a test: from the kernel when memory runs out, or from a person. It says nothing of the test.
import type { Attempt } from '../../lib/results/attempt.js';
import { onChildProcess, report } from './uplink.js';

/** The flags with which Playwright talks to Chromium, Firefox and WebKit. */
const PIPE_FLAGS = ['--remote-debugging-pipe', '-juggler-pipe', '--inspector-pipe'];

/** For a worker. */
export function watchBrowsers(): void {
  onChildProcess((child) => {
    if (!child.spawnargs.some((arg) => PIPE_FLAGS.includes(arg))) return;
    child.once('exit', (_, signal) => signal === 'SIGKILL' && report({ type: 'browserKilled' }));
  });
}

/** What was killed, if that is why an attempt failed. */
export function whatWasKilled({ errors }: Attempt, browserKilled: boolean): string | undefined {
  const says = (pattern: RegExp): boolean => errors.some(({ message }) => pattern.test(message));
  if (says(/worker process exited unexpectedly \(code=null, signal=SIGKILL\)/)) return 'a worker was killed';
  return browserKilled && says(/closed|crashed|net::ERR_ABORTED/i) ? 'a browser was killed' : undefined;
}
