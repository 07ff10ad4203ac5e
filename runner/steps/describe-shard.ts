import path from 'node:path';
import { relativePath } from '../../lib/files/paths.js';
import { gitIn } from '../../lib/processes/git.js';
import type { Bundle } from '../../lib/shards/bundle.js';
import { digest } from '../../lib/text/digest.js';
import { toFlag } from '../../lib/text/to-flag.js';
import type { ExecutionOptions } from '../options/command-options.js';
import type { Workspace } from '../playwright/start/workspace.js';

/** These name a job of a matrix, and stay the same when it is run again. */
const JOB_VARIABLES = ['CI_JOB_NAME', 'BUILDKITE_STEP_ID', 'CIRCLE_JOB'];
const SELECTING = ['grep', 'grepInvert', 'quarantine', 'noDeps', 'changed', 'affected'] as const;

/** What a merge needs to tell the shards of a matrix from reruns. It is the same in every checkout. */
export async function describeShard(
  options: ExecutionOptions,
  { cwd, configDir, configFile, env }: Workspace,
): Promise<Pick<Bundle, 'selection' | 'job'>> {
  const prefix = await gitIn(configDir, env)('rev-parse', '--show-prefix');
  const config = prefix === undefined ? relativePath(cwd, configFile) : prefix.trim() + path.basename(configFile);
  const setting = [config, process.platform, env.KILN_SHARD_GROUP].filter(Boolean).join(', ');
  const words = [
    ...(options.files ?? []).map((filter) => (path.isAbsolute(filter) ? relativePath(cwd, filter) : filter)).sort(),
    ...[options.project ?? []]
      .flat()
      .sort()
      .flatMap((name) => toFlag('project', name)),
    ...SELECTING.flatMap((option) => {
      const value = options[option];
      return toFlag(option, value instanceof RegExp ? String(value) : value);
    }),
  ];
  // What goes to Playwright as it is may hold a secret, so it is in the key alone.
  const others = (options.playwrightArgs ?? []).filter((arg) => !arg.startsWith('--last-failed'));
  const name = JOB_VARIABLES.map((variable) => env[variable]).find(Boolean);
  return {
    selection: { key: digest(JSON.stringify([setting, words, others])), label: [...words, setting].join(' '), setting },
    job: {
      name: name && digest(name),
      attempt: env.GITHUB_RUN_ATTEMPT && `${env.GITHUB_RUN_ID} ${env.GITHUB_RUN_ATTEMPT}`,
      runner: env.RUNNER_NAME && digest(env.RUNNER_NAME),
    },
  };
}
