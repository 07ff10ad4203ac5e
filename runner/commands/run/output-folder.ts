import { readdir } from 'node:fs/promises';
import path from 'node:path';
import { isFile, isInside } from '../../../lib/files/paths.js';
import { gitIn } from '../../../lib/processes/git.js';
import { invalid } from '../../options/check-options.js';
import type { Workspace } from '../../playwright/start/workspace.js';

/**
 * Playwright removes its output folder as it starts. So a filter that is taken for it, after a forgotten value, would be lost.
 * @throws {KilnError}
 */
export async function checkOutputFolder(output: string | undefined, { cwd, configDir, env }: Workspace): Promise<void> {
  if (output === undefined) return;
  const folder = path.resolve(cwd, output);
  const hasScripts = (await readdir(folder).catch(() => [])).some((name) => /\.[cm]?[jt]sx?$/.test(name));
  const tracked = await gitIn(cwd, env)('ls-files', '--', `:(literal)${folder}`, ':!*.git*');
  if (isFile(folder) || isInside(folder, configDir) || hasScripts || tracked)
    throw invalid(
      `\`output\` would remove ${folder}, which has more than artifacts. Name a folder of their own right after it.`,
    );
}
