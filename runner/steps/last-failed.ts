import path from 'node:path';
import { isFile } from '../../lib/files/paths.js';
import { KilnError } from '../../lib/kiln-error.js';
import type { ListOptions } from '../options/suite-options.js';
import type { Selection } from '../playwright/channels/run-channel.js';
import { listSuite } from '../playwright/start/list-suite.js';
import { planSuite } from './plan-suite.js';

type Repeating = ListOptions & { lastFailed?: boolean };

export function wantsLastFailed({ lastFailed, playwrightArgs }: Repeating): boolean {
  return Boolean(lastFailed || playwrightArgs?.includes('--last-failed'));
}

/**
 * For a call that repeats tests. It has an output folder of its own, where Playwright would find no last run and select
 * everything, so a listing finds the tests first.
 * @throws {KilnError} If there is no last run.
 */
export async function selectLastFailed(options: Repeating): Promise<Pick<Selection, 'only'>> {
  if (!wantsLastFailed(options)) return {};
  const { cwd, config, env, project, signal, playwrightArgs = [] } = options;
  const args = ['--last-failed', ...playwrightArgs];
  const plan = await planSuite({ cwd, config, env, project, signal, playwrightArgs: args, passWithNoTests: true }, {});
  const { result: listed, configured } = await listSuite(plan);
  const { outputDirs = [] } = configured ?? {};
  const [error] = listed.errors;
  if (error) throw new KilnError('NO_MATCH', `\`lastFailed\` could not list the tests: ${error.message}`);
  const isNamed = playwrightArgs.some((arg) => arg.startsWith('--last-failed-file'));
  const own = { ...process.env, ...env }.PLAYWRIGHT_LAST_RUN_OUTPUT_FILE;
  const files = own ? [path.resolve(cwd ?? '.', own)] : outputDirs.map((folder) => path.join(folder, '.last-run.json'));
  if (listed.ok && !isNamed && !files.some(isFile))
    throw new KilnError('NO_MATCH', `\`lastFailed\` finds no last run at ${files[0]}. Run the suite first.`);
  return { only: listed.tests.filter(({ dependency }) => !dependency).map(({ id }) => id) };
}
