// Finds the test that a trace is of. A trace has no id and no project, and its paths are those of another machine.
import path from 'node:path';
import type { ReportedFailure } from '../../../lib/diagnosis/reported-failures.js';
import { isFile } from '../../../lib/files/paths.js';
import { KilnError } from '../../../lib/kiln-error.js';
import { portable } from '../../playwright/reports/json-report.js';
import type { TracedAttempt } from '../../playwright/reports/trace-report.js';
import { listSuite } from '../../playwright/start/list-suite.js';
import type { Workspace } from '../../playwright/start/workspace.js';
import { planSuite } from '../../steps/plan-suite.js';
import type { DiagnoseOptions } from './options.js';

/** One for each project that has the test, or none if it passed. */
export async function failureInTrace(
  { title, startedAtMs, errors, requests }: TracedAttempt,
  { configDir }: Workspace,
  options: DiagnoseOptions,
): Promise<ReportedFailure[]> {
  const error = errors.find(({ location }) => location) ?? errors[0];
  if (!error || !Number.isFinite(startedAtMs)) return [];
  const location = error.location && { ...error.location, file: fileHere(error.location.file, configDir) };
  const { result: listed } = await listSuite(await planSuite({ ...options, onEvent: undefined }, { exactly: true }));
  if (listed.errors[0])
    throw new KilnError('NO_MATCH', `\`from\` could not list the tests: ${listed.errors[0].message}`);

  const [, spec = '', titles] = /^(.*?):\d+ › (.*)$/s.exec(title ?? '') ?? [];
  const isAbove = ({ file, line }: { file: string; line: number }): boolean =>
    file === location?.file && line <= location.line;
  const lastLine = Math.max(...listed.tests.filter(isAbove).map(({ line }) => line));
  const tests = listed.tests.filter((test) =>
    titles
      ? `/${test.file}`.endsWith(`/${spec.replaceAll('\\', '/')}`) && test.titlePath.join(' › ') === titles
      : isAbove(test) && test.line === lastLine,
  );
  if (tests.length === 0)
    throw new KilnError(
      'NO_MATCH',
      `The trace is of ${title ?? 'a test with no name'}, which is not among the selected tests.`,
    );
  const startedAt = new Date(startedAtMs).toISOString();
  return tests.map((test) => ({ test, error: { ...error, location }, startedAt, before: [], beside: [], requests }));
}

/** The longest end of its path that is a file of this checkout. */
function fileHere(file: string, configDir: string): string {
  const parts = portable(file).split('/').filter(Boolean);
  const ends = parts.map((_, at) => parts.slice(at).join('/'));
  return ends.find((end) => isFile(path.join(configDir, end))) ?? file;
}
