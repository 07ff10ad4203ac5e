import type { ListResult } from '../../../lib/results/suite-result.js';
import { checkOptions } from '../../options/check-options.js';
import { LIST_OPTIONS, type ListOptions } from '../../options/suite-options.js';
import { listSuite } from '../../playwright/start/list-suite.js';
import { planSuite } from '../../steps/plan-suite.js';

/**
 * Lists the tests that the same options would run. It starts no server and no set-up.
 * @throws {KilnError} For a bad option or quarantine list, or a missing config or Playwright.
 */
export async function listTests(options: ListOptions = {}): Promise<ListResult> {
  checkOptions(options, LIST_OPTIONS);
  return (await listSuite(await planSuite(options))).result;
}

/** The names of a config's projects. It loads no spec. */
export async function listProjects(config: string | undefined): Promise<string[]> {
  const { configured } = await listSuite(await planSuite({ config, files: ['^$'], passWithNoTests: true }, {}));
  return configured?.projects ?? [];
}
