import path from 'node:path';
import { readQuarantine } from '../../lib/quarantine/store.js';
import type { ListOptions } from '../options/options.js';
import type { QuarantineSettings } from './messages.js';
import type { Workspace } from './workspace.js';

/** Reads the list before Playwright starts, so that a bad one is refused at once. */
export async function quarantineSettings(
  { quarantine = 'include' }: ListOptions,
  { configFile }: Workspace,
): Promise<QuarantineSettings | undefined> {
  if (quarantine === 'ignore') return undefined;
  const { tests: entries } = await readQuarantine(path.dirname(configFile));
  return { entries, ...(quarantine !== 'include' && { side: quarantine }) };
}
