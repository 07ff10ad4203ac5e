// What people type because Playwright takes it.

import type { OptionValues } from 'commander';
import { BURN_IN_OPTIONS } from '../commands/burn-in/options.js';
import { PLAYWRIGHT_OPTIONS } from '../options/playwright-options.js';

const EQUIVALENTS: Record<string, string> = {
  '--list': 'Use `kiln list`, with the same filters.',
  '--only-changed': 'Use --changed, which selects by test.',
  '--browser': 'Use --project, or give it to Playwright as `-- --browser=<name>`.',
  '--ui': 'Use `npx playwright test --ui`.',
};
const OF_A_RUN = Object.entries(PLAYWRIGHT_OPTIONS)
  .filter(([name]) => !(name in BURN_IN_OPTIONS))
  .flatMap(([, { flags }]) => flags.flatMap(({ usage }) => usage.split(/,? /)));
const PASSED_ON = [
  '--add-reporter',
  '--last-failed-file',
  '--shuffle',
  '--test-list',
  '--test-list-invert',
  '--tsconfig',
  '--update-source-method',
];

/** What to type instead, for commander's message about an unknown option that is one of Playwright's. */
export function equivalentIn(message: string): string | undefined {
  const [, flag = ''] = /unknown option '([^'=]+)/.exec(message) ?? [];
  if (OF_A_RUN.includes(flag)) return 'Only `kiln run` takes that.';
  if (PASSED_ON.includes(flag)) return `That is Playwright's own: put it after --, as in \`-- ${flag}\`.`;
  return Object.hasOwn(EQUIVALENTS, flag) ? EQUIVALENTS[flag] : undefined;
}

/** In `--project a b`, `b` is a project if the config has one of that name, and otherwise a filter. */
export async function sortProjects(args: string[], options: OptionValues): Promise<OptionValues> {
  const following = args.flatMap((arg, at) => {
    const rest = arg === '--project' ? args.slice(at + 2) : [];
    const end = rest.findIndex((word) => word.startsWith('-') || /\.[cm]?[jt]sx?(:\d+)*$/.test(word));
    return end < 0 ? rest : rest.slice(0, end);
  });
  if (following.length === 0) return options;
  const { listProjects }: typeof import('../commands/list/list-tests.js') = require('../commands/list/list-tests.js');
  const names = (await listProjects(options.config)).map((name) => name.toLowerCase());
  const projects = following.filter((word) => names.includes(word.toLowerCase()));
  const files = options.files.filter((word: string) => !projects.includes(word));
  return { ...options, files, project: [...options.project, ...projects] };
}
