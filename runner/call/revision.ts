import path from 'node:path';
import type { Revision } from '../../lib/history/record.js';
import type { Checkout } from '../../lib/output/html/page.js';
import { gitIn } from '../../lib/processes/git.js';

/** A run is recorded without its commit sooner than wait longer for it. */
const GIT_TIMEOUT_MS = 30_000;
/** CI checks out a bare commit, and names the branch in one of these. */
const BRANCH_VARIABLES = [
  'GITHUB_HEAD_REF',
  'GITHUB_REF_NAME',
  'CI_COMMIT_REF_NAME',
  'BUILDKITE_BRANCH',
  'CIRCLE_BRANCH',
];

/** What running tests leaves behind. It does not make a tree dirty, even where git is not told to ignore it. */
const BY_PRODUCT = /^\? (.*\/)?(test-results|playwright-report|blob-report|node_modules|\.kiln)\/?$/;

/** Empty outside a repository, and without git. If git refuses the repository, `onRefusal` hears why. */
export async function readRevision(
  cwd: string,
  env: NodeJS.ProcessEnv,
  onRefusal?: (said: string) => void,
): Promise<Revision> {
  const git = gitIn(cwd, env, GIT_TIMEOUT_MS);
  const status = await git('status', '--porcelain=v2', '--branch', '--untracked-files=normal', '-z');
  if (!status && git.refusal) onRefusal?.(git.refusal);
  if (!status) return {};
  const lines = status.split('\0').filter(Boolean);
  // `(initial)` and `(detached)` stand for none.
  const header = (name: string): string | undefined =>
    lines.find((line) => line.startsWith(`# branch.${name} `) && !/ \((initial|detached)\)$/.test(line))?.split(' ')[2];
  return {
    commit: header('oid'),
    branch: header('head') ?? BRANCH_VARIABLES.map((name) => env[name]).find(Boolean),
    dirty: lines.some((line) => !line.startsWith('#') && !BY_PRODUCT.test(line)),
  };
}

/** The repository goes by the end of its remote's path, and never by the URL, which may hold a token. */
export async function readCheckout(cwd: string, env = process.env): Promise<Checkout> {
  const git = gitIn(cwd, env, GIT_TIMEOUT_MS);
  const [revision, remote = '', top = ''] = await Promise.all([
    readRevision(cwd, env),
    git('config', '--get', 'remote.origin.url'),
    git('rev-parse', '--show-toplevel'),
  ]);
  const url = remote.trim();
  const [, remotePath = ''] = /^[^/]+@[^/:]+:(.*)/.exec(url) ?? [];
  const ending = (url.includes('://') && URL.canParse(url) ? new URL(url).pathname : remotePath)
    .split('/')
    .filter(Boolean)
    .slice(-2);
  return { ...revision, repository: ending.join('/').replace(/\.git$/, '') || path.basename(top.trim()) };
}
