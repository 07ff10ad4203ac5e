import { appendFile } from 'node:fs/promises';
import path from 'node:path';
import { relativePath } from '../../lib/files/paths.js';
import { messageOf } from '../../lib/kiln-error.js';
import { toAnnotations } from '../../lib/output/ci/annotations.js';
import { toMarkdown } from '../../lib/output/ci/markdown.js';
import type { Judged } from '../../lib/results/judged.js';
import { masked } from '../../lib/secrets/mask.js';
import type { ExecutionOptions } from '../options/command-options.js';
import { findConfigFile } from '../playwright/start/workspace.js';

/** On GitHub Actions, annotates tests and adds a step summary. A shard that will be merged leaves both to the merge. */
export async function tellGithub<Result extends Judged>(result: Result, options: ExecutionOptions): Promise<Result> {
  const { GITHUB_ACTIONS, GITHUB_WORKSPACE = '.', GITHUB_STEP_SUMMARY } = process.env;
  if (GITHUB_ACTIONS !== 'true' || options.shardOut) return result;
  const { configDir } = findConfigFile(options);
  const pathOf = (file: string): string => relativePath(GITHUB_WORKSPACE, path.join(configDir, file));
  // The runner reads commands from both streams, and stdout may have to hold JSON alone.
  const shown = masked(result);
  for (const line of toAnnotations(shown, pathOf)) process.stderr.write(`${line}\n`);
  if (GITHUB_STEP_SUMMARY) {
    await appendFile(GITHUB_STEP_SUMMARY, `${toMarkdown(shown)}\n`).catch((error: unknown) =>
      process.stderr.write(`Could not write the step summary: ${messageOf(error)}\n`),
    );
  }
  return result;
}
