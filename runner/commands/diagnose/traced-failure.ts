// Finds the test that a trace is of. A trace has no id and no project.
import type { ReportedFailure } from '../../../lib/diagnosis/reported-failures.js';
import type { ListedTest } from '../../../lib/results/suite-result.js';
import type { TracedAttempt } from '../../playwright/reports/trace-report.js';
import type { Workspace } from '../../playwright/start/workspace.js';
import { errorHere } from './this-checkout.js';

/** One for each project that has the test, or none if it passed. */
export async function failureInTrace(
  { title, startedAtMs, errors, requests }: TracedAttempt,
  { configDir }: Workspace,
  selected: () => Promise<ListedTest[]>,
): Promise<{ failures: ReportedFailure[]; unknownTest?: string }> {
  const first = errors.find(({ location }) => location) ?? errors[0];
  if (!first || !Number.isFinite(startedAtMs)) return { failures: [] };
  const error = errorHere(first, configDir);
  const { location } = error;
  const listed = await selected();

  const [, spec = '', titles] = /^(.*?):\d+ › (.*)$/s.exec(title ?? '') ?? [];
  const isAbove = ({ file, line }: { file: string; line: number }): boolean =>
    file === location?.file && line <= location.line;
  const lastLine = Math.max(...listed.filter(isAbove).map(({ line }) => line));
  const tests = listed.filter((test) =>
    titles
      ? `/${test.file}`.endsWith(`/${spec.replaceAll('\\', '/')}`) && test.titlePath.join(' › ') === titles
      : isAbove(test) && test.line === lastLine,
  );
  if (tests.length === 0)
    return {
      failures: [],
      unknownTest: `The trace is of ${title ?? 'a test with no name'}, which is not among the selected tests.`,
    };
  const startedAt = new Date(startedAtMs).toISOString();
  return { failures: tests.map((test) => ({ test, error, startedAt, before: [], beside: [], requests })) };
}
