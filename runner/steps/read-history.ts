import { readRecords } from '../../lib/history/store.js';
import { collateHistory, type History } from '../../lib/history/test-history.js';
import { KilnError, messageOf } from '../../lib/kiln-error.js';

export function readHistory(configDir: string, warn: (message: string) => void): Promise<History> {
  return collateHistory(readRecords(configDir, warn)).catch((cause: unknown) => {
    throw new KilnError('FILE_ERROR', `Could not read the history: ${messageOf(cause)}`, { cause });
  });
}
