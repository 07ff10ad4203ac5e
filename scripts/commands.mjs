// These scripts run before anything is installed, so they are plain JavaScript and use Node alone.
import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';

export const root = fileURLToPath(new URL('..', import.meta.url));

/**
 * Runs a command in the checkout and says whether it worked. What it printed is shown only if it did not, and on
 * stderr, which keeps stdout clean for `npm start -- --json`.
 * @param {string} command
 * @param {string[]} args
 * @param {NodeJS.ProcessEnv} [env]
 * @returns {boolean}
 */
export function tryRun(command, args, env = {}) {
  const { status, error, stdout, stderr } = spawnSync(command, args, {
    cwd: root,
    stdio: ['ignore', 'pipe', 'pipe'],
    shell: process.platform === 'win32' && command === 'npm',
    env: { ...process.env, ...env },
    maxBuffer: Infinity,
  });
  if (status === 0) return true;
  console.error([stdout, stderr, error?.message].join('\n').trim());
  console.error(`Failed: ${command} ${args.join(' ')}`);
  return false;
}

/**
 * Like `tryRun`, and ends the script if the command fails.
 * @param {string} command
 * @param {string[]} args
 * @returns {void}
 */
export function run(command, args) {
  if (!tryRun(command, args)) process.exit(2);
}
