import { refOfEntry } from '../../../lib/quarantine/orphans.js';
import { settleQuarantine } from '../../../lib/quarantine/store.js';
import { toResult } from '../../../lib/results/result.js';
import { Call } from '../../call/call.js';
import { checkOptions } from '../../options/check-options.js';
import { findConfigFile } from '../../playwright/start/workspace.js';
import { RESOLVE_OPTIONS, type ResolveOptions } from './options.js';
import { answer, type QuarantineResult } from './survey.js';

/**
 * Settles a merge conflict in the quarantine list, and keeps the entries of both sides. It loads no test.
 * @throws {KilnError} For a bad option, a missing config, or a side that is no valid list.
 */
export async function resolveQuarantine(options: ResolveOptions = {}): Promise<QuarantineResult> {
  checkOptions(options, RESOLVE_OPTIONS);
  const call = new Call(options);
  const list = await settleQuarantine(findConfigFile(options).configDir, options);
  if (!list) call.addNotice('The quarantine list has no conflict.');
  const tests = (list?.tests ?? []).map((entry) => ({ ...refOfEntry(entry), state: 'updated' as const, entry }));
  return answer(tests, toResult('quarantine', [], 'passed', call.close()), options);
}
