import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';

/**
 * The path of a Node: this one, one that is given, or a major version from conda-forge.
 * @param {string | undefined} wanted
 * @returns {string}
 */
export function findNode(wanted) {
  if (!wanted || wanted === process.versions.node.split('.')[0]) return process.execPath;
  if (!/^\d+$/.test(wanted))
    return existsSync(wanted) ? path.resolve(wanted) : refuse(`There is no Node at ${wanted}.`);
  const prefix = path.join(tmpdir(), `kiln-node-${wanted}`);
  const binary = path.join(prefix, process.platform === 'win32' ? 'node.exe' : 'bin/node');
  if (existsSync(binary)) return binary;
  const args = ['create', '--yes', '--quiet', '--prefix', prefix, '--override-channels', '--channel', 'conda-forge'];
  if (spawnSync('micromamba', [...args, `nodejs=${wanted}`], { stdio: 'inherit' }).status === 0) return binary;
  return refuse(
    `Node ${wanted} comes from conda-forge. Install micromamba, or give a path, as in --only latest,/path/to/node.`,
  );
}

/**
 * @param {string} message
 * @returns {never}
 */
function refuse(message) {
  console.error(message);
  process.exit(2);
}
