import path from 'node:path';
import { type Attempt, failureOf, isFailure } from '../../lib/results/attempt.js';
import { outcomeOf, type TestRecord } from '../../lib/results/suite-result.js';
import type { Call } from '../call/call.js';
import type { OutageWatch } from '../call/outage-watch.js';

/** Setup and teardown tests get no verdict, so a failure of theirs is an error of the call. Returns those failures. */
export function reportDependencies(
  records: TestRecord[],
  files: string[],
  call: Call,
  outages: OutageWatch,
): Attempt[] {
  const failures: Attempt[] = [];
  for (const record of records.filter(({ test }) => test.dependency)) {
    const { project, file, line, titlePath } = record.test;
    const name = `"${titlePath.join(' › ')}" (${file}:${line}) in the ${project} project`;
    const failure = record.attempts.findLast(isFailure);
    const outcome = outcomeOf(record);
    if (files.some((filter) => filter.replace(/(:\d+)+$/, '').endsWith(path.posix.basename(file)))) {
      call.addNotice(
        `${file} ran once, with no verdict, because other selected tests depend on the ${project} project. Burn it in by itself.`,
      );
    }
    if (outcome === 'didNotRun' && record.attempts.some(({ status }) => status === 'interrupted') && !call.isStopping)
      call.addError({ message: `${name} was killed before it finished.` });
    if (outcome === 'flaky') call.addNotice(`${name} passed only on a retry.`);
    if (outcome !== 'failed' || !failure || outages.explains(failure)) continue;
    const { message, location } = failureOf(failure);
    failures.push(failure);
    call.addError({ message: `${name} failed: ${message}`, ...(location && { location }) });
  }
  return failures;
}
