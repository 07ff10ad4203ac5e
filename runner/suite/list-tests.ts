import { toResult } from '../../lib/results/result.js';
import type { ListResult } from '../../lib/results/suite-result.js';
import { Journal } from '../journal.js';
import { checkOptions } from '../options/check-options.js';
import type { ListOptions } from '../options/options.js';
import { LIST_RULES } from '../options/rules.js';
import type { Report } from '../playwright/messages.js';
import { playwrightArguments } from '../playwright/start/arguments.js';
import { PlaywrightProcess } from '../playwright/start/playwright-process.js';
import { findWorkspace } from '../playwright/start/workspace.js';
import { readSelection, type Selection } from '../selection.js';
import { TestLog } from './test-log.js';
import { keepsTwins } from './twins-wanted.js';

interface Listing {
  /** With no twins, a `project` selects its quarantined tests too. */
  twins: boolean;
  /** Leave serial groups as the filters cut them. */
  exactly?: boolean;
  /** In place of the one that the options give. */
  selection?: Selection;
  onReport?(report: Report): void;
}

/**
 * Lists the tests that the same options would run. It starts no server and no set-up.
 * @throws {KilnError} For a bad option or quarantine list, or a missing config or Playwright.
 */
export async function listTests(options: ListOptions = {}): Promise<ListResult> {
  checkOptions(options, LIST_RULES);
  return listWith(options, { twins: options.quarantine !== 'ignore' && keepsTwins(options) });
}

export async function listWith(options: ListOptions, listing: Listing): Promise<ListResult> {
  const workspace = findWorkspace(options);
  const selection = listing.selection ?? (await readSelection(options, workspace));
  const args = [...playwrightArguments(options, workspace, selection), '--list'];
  const journal = new Journal(options);
  const log = new TestLog(journal);
  if (!journal.isStopping) {
    const onReport = (report: Report): void => {
      log.add(report, 'all');
      listing.onReport?.(report);
    };
    const playwright = new PlaywrightProcess(
      { role: 'list', workspace, args, ...selection, twins: listing.twins, exactly: listing.exactly, onReport },
      journal,
    );
    journal.onStop(() => playwright.stop());
    if ((await playwright.ended) === 'interrupted' && !journal.isStopping) journal.stop('interrupted');
  }
  return toResult(
    log.records.map((record) => record.test),
    'passed',
    journal.close(),
  );
}
