import { KilnError } from '../../../lib/kiln-error.js';
import type { Git } from '../../../lib/processes/git.js';

/** Where CI names the branch that a pull request is for. */
const TARGET_VARIABLES = [
  'GITHUB_BASE_REF',
  'CI_MERGE_REQUEST_TARGET_BRANCH_NAME',
  'BUILDKITE_PULL_REQUEST_BASE_BRANCH',
  'BITBUCKET_PR_DESTINATION_BRANCH',
  'CHANGE_TARGET',
];
const DEFAULT_BRANCHES = ['origin/HEAD', 'origin/main', 'origin/master', 'main', 'master'];

/** The option that asks for a comparison, which errors name, and the ref that it was given. */
export interface Comparison {
  option: 'changed' | 'affected';
  ref?: string;
}

/**
 * The commit at which this work left `ref`, and the name that the ref went by.
 * @throws {KilnError} With the command that fixes it.
 */
export async function findMergeBase(
  git: Git,
  { option, ref }: Comparison,
  env: NodeJS.ProcessEnv,
): Promise<{ base: string; name: string }> {
  const target = ref ?? TARGET_VARIABLES.map((variable) => env[variable]).find(Boolean);
  const own = env.CI_DEFAULT_BRANCH ? [`origin/${env.CI_DEFAULT_BRANCH}`, env.CI_DEFAULT_BRANCH] : undefined;
  const candidates =
    target === undefined ? (own ?? DEFAULT_BRANCHES) : ref ? [ref, `origin/${ref}`] : [`origin/${target}`, target];
  const isShallow = (await git('rev-parse', '--is-shallow-repository'))?.trim() === 'true';
  const deepen = `Run \`git fetch --unshallow\`, or check out with \`fetch-depth: 0\` on GitHub or \`GIT_DEPTH: 0\` on GitLab.`;

  for (const name of candidates) {
    const commit = await git('rev-parse', '--verify', '--quiet', '--end-of-options', `${name}^{commit}`);
    if (!commit) continue;
    const base = await git('merge-base', commit.trim(), 'HEAD');
    if (base) return { base: base.trim(), name };
    throw gitError(
      isShallow
        ? `This clone is too shallow to show where it left ${name}. ${deepen}`
        : `HEAD and ${name} share no commit. Give another ref to \`${option}\`.`,
    );
  }
  const usual = env.CI_DEFAULT_BRANCH || 'main';
  if (target === undefined)
    throw gitError(
      `There is no default branch to compare with. Give \`${option}\` a ref, or run \`git fetch origin ${usual}:refs/remotes/origin/${usual}\`.`,
    );
  const branch = target.replace(/^origin\//, '');
  const fetch = `git fetch ${isShallow ? '--unshallow ' : ''}origin ${branch}:refs/remotes/origin/${branch}`;
  throw gitError(
    /[~^]/.test(target) && isShallow
      ? `This clone is too shallow to have ${target}. ${deepen}`
      : `Git does not know "${target}". Check the name, or run \`${fetch}\`.${ref ? ` If it is a filter, put it before \`${option}\`.` : ''}`,
  );
}

export function gitError(message: string): KilnError {
  return new KilnError('GIT_ERROR', message);
}
