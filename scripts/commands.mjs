// These scripts run before anything is installed, so they are plain JavaScript and use Node alone.
import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';

export const root = fileURLToPath(new URL('..', import.meta.url));

/**
 * Runs a command in the checkout and says whether it worked. Its output goes to stderr, which keeps stdout clean for
 * `npm start -- --json`.
 * @param {string} command
 * @param {string[]} args
 * @param {NodeJS.ProcessEnv} [env]
 * @returns {boolean}
 */
export function tryRun(command, args, env = {}) {
  const shell = process.platform === 'win32' && command === 'npm';
  return (
    spawnSync(command, args, { cwd: root, stdio: ['ignore', 2, 2], shell, env: { ...process.env, ...env } }).status ===
    0
  );
}

/**
 * Like `tryRun`, and ends the script if the command fails.
 * @param {string} command
 * @param {string[]} args
 * @returns {void}
 */
export function run(command, args) {
  if (tryRun(command, args)) return;
  console.error(`Failed: ${command} ${args.join(' ')}`);
  process.exit(2);
}
