import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { fieldOf } from '../field-of.js';

/** Resolves to git's output, or to nothing if it fails. */
export interface Git {
  (...args: string[]): Promise<string | undefined>;
  /** Why it will not work in a repository that is there, in git's own words. */
  refusal?: string;
}

/** Git sets these for a hook. In any folder but the hook's own, they would make that folder the top of the repository. */
const HOOK_VARIABLES = ['GIT_DIR', 'GIT_INDEX_FILE', 'GIT_PREFIX'];

export function gitIn(cwd: string, env: NodeJS.ProcessEnv, timeoutMs?: number): Git {
  const isInHook = env.GIT_WORK_TREE === undefined;
  const own = Object.entries(env).filter(([name]) => !(isInHook && HOOK_VARIABLES.includes(name)));
  const options = {
    cwd,
    env: { ...Object.fromEntries(own), LC_ALL: 'C' },
    timeout: timeoutMs,
    maxBuffer: 256 * 1024 * 1024,
    windowsHide: true,
  };
  const git: Git = (...args) =>
    promisify(execFile)('git', ['--no-optional-locks', ...args], options).then(
      ({ stdout }) => stdout,
      (error: unknown) => {
        const said = String(fieldOf(error, 'stderr') ?? '').trim();
        if (said && !said.includes('not a git repository')) git.refusal = said.replace(/\s+/g, ' ');
        return undefined;
      },
    );
  return git;
}
