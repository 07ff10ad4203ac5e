// Makes Playwright's dispatcher give the rounds of a batch to one worker, where `--repeat-each` starts one for each.
import type { PrivateTest } from './suites.js';
import type { GroupParams } from './tap/worker-messages.js';

const SEPARATOR = '\0';

/** Call it before the dispatcher forms its groups. Does nothing if Playwright has no such fields. */
export function shareWorker(test: PrivateTest, round: number): void {
  if (test._workerHash === undefined || test._requireFile === undefined) return;
  // The hash ends in the repeat index, and a worker is kept while the hash stays the same.
  test._workerHash = test._workerHash.replace(/-\d+$/, '-0');
  // With equal hashes, the repeats of a file would fall into one group, and a worker runs a group under one index.
  test._requireFile = [test._requireFile, test.repeatEachIndex, round].join(SEPARATOR);
}

/** Takes the suffix off the file again on its way to the worker, and hands the index to `worker-preload.ts`. */
export function announceRepeat(group: GroupParams): void {
  const [file = group.file, repeatEachIndex] = group.file.split(SEPARATOR);
  group.file = file;
  if (repeatEachIndex !== undefined) group.repeatEachIndex = Number(repeatEachIndex);
}

/** A worker that is not told the new index works out other test ids, and finds none of those it is sent. */
export function missedRepeat(errors: { message: string }[]): boolean {
  return errors.some(({ message }) => message.startsWith('Test not found in the worker process'));
}
