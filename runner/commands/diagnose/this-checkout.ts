// A trace or an HTML report has no ids, and its paths are those of another machine. This finds what they mean here.
import path from 'node:path';
import type { ReportedTest } from '../../../lib/diagnosis/reported-failures.js';
import { isFile } from '../../../lib/files/paths.js';
import { KilnError } from '../../../lib/kiln-error.js';
import type { TestError } from '../../../lib/results/attempt.js';
import type { ListedTest } from '../../../lib/results/suite-result.js';
import { testId } from '../../../lib/results/test-ref.js';
import type { HtmlTest } from '../../playwright/reports/html-report.js';
import { portable } from '../../playwright/reports/json-report.js';
import { listSuite } from '../../playwright/start/list-suite.js';
import { planSuite } from '../../steps/plan-suite.js';
import type { DiagnoseOptions } from './options.js';

export async function selectedTests(options: DiagnoseOptions): Promise<ListedTest[]> {
  const { result } = await listSuite(await planSuite({ ...options, onEvent: undefined }, { exactly: true }));
  if (result.errors[0])
    throw new KilnError('NO_MATCH', `\`from\` could not list the tests: ${result.errors[0].message}`);
  return result.tests;
}

/** With the longest end of its path that is a file of this checkout. */
export function errorHere(error: TestError, configDir: string): TestError {
  if (!error.location) return error;
  const parts = portable(error.location.file).split('/').filter(Boolean);
  const ends = parts.map((_, at) => parts.slice(at).join('/'));
  const file = ends.find((end) => isFile(path.join(configDir, end))) ?? error.location.file;
  return { ...error, location: { ...error.location, file } };
}

/** Also those that are not selected, since they may have run before one that is. */
export function testsHere(tests: HtmlTest[], selected: ListedTest[], configDir: string): ReportedTest[] {
  const specs = [...new Set(tests.map(({ spec }) => spec))];
  const folders = new Set(
    [...new Set(selected.map(({ file }) => file))].flatMap((file) =>
      specs.filter((spec) => `/${file}`.endsWith(`/${spec}`)).map((spec) => file.slice(0, -spec.length)),
    ),
  );
  const foundFrom = (folder: string): number =>
    specs.filter((spec) => isFile(path.join(configDir, folder, spec))).length;
  const [rootDir = ''] = [...folders].sort((a, b) => foundFrom(b) - foundFrom(a));
  return tests.map(({ project, spec, titlePath, attempts }) => {
    const file = path.posix.join(rootDir, spec);
    return {
      test: { id: testId(project, file, titlePath), file, titlePath },
      attempts: attempts.map((each) => ({ ...each, errors: each.errors.map((error) => errorHere(error, configDir)) })),
    };
  });
}
