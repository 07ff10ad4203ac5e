import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import type { Environment } from './playwright/messages.js';

/** Resolves to git's output, or to nothing if it fails. */
export type Git = (...args: string[]) => Promise<string | undefined>;

export function gitIn(cwd: string, env: Environment, timeoutMs?: number): Git {
  const options = { cwd, env, timeout: timeoutMs, maxBuffer: 256 * 1024 * 1024, windowsHide: true };
  return (...args) =>
    promisify(execFile)('git', ['--no-optional-locks', ...args], options).then(
      ({ stdout }) => stdout,
      () => undefined,
    );
}
