import path from 'node:path';
import { isFile } from '../../lib/files/paths.js';
import { KilnError } from '../../lib/kiln-error.js';
import type { ListOptions } from '../options/options.js';
import type { Report } from '../playwright/messages.js';
import type { Selection } from '../selection.js';
import { listWith } from './list-tests.js';
import { keepsTwins } from './twins-wanted.js';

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
  let outputDirs: string[] = [];
  const onReport = (report: Report): void => {
    if (report.type === 'configured') outputDirs = report.outputDirs;
  };
  const listed = await listWith(
    { cwd, config, env, project, signal, playwrightArgs: ['--last-failed', ...playwrightArgs], passWithNoTests: true },
    { twins: keepsTwins(options), selection: {}, onReport },
  );
  const [error] = listed.errors;
  if (error) throw new KilnError('NO_MATCH', `\`lastFailed\` could not list the tests: ${error.message}`);
  const isNamed = playwrightArgs.some((arg) => arg.startsWith('--last-failed-file'));
  const own = { ...process.env, ...env }.PLAYWRIGHT_LAST_RUN_OUTPUT_FILE;
  const files = own ? [path.resolve(cwd ?? '.', own)] : outputDirs.map((folder) => path.join(folder, '.last-run.json'));
  if (listed.ok && !isNamed && !files.some(isFile))
    throw new KilnError('NO_MATCH', `\`lastFailed\` finds no last run at ${files[0]}. Run the suite first.`);
  return { only: listed.tests.filter(({ dependency }) => !dependency).map(({ id }) => id) };
}
