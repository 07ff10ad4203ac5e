// Reads the failures that `from` names, whatever kind of file has them.
import path from 'node:path';
import {
  atTodaysLine,
  failuresIn,
  type ReportedFailure,
  type ReportedTest,
} from '../../../lib/diagnosis/reported-failures.js';
import { readArchive } from '../../../lib/files/archive.js';
import { makeKilnFolder } from '../../../lib/files/kiln-folder.js';
import { isFile } from '../../../lib/files/paths.js';
import { readTextNow } from '../../../lib/files/read-text.js';
import { KilnError, messageOf } from '../../../lib/kiln-error.js';
import type { ListedTest } from '../../../lib/results/suite-result.js';
import { readRevision } from '../../call/revision.js';
import { isBlob, withBlobAsJson } from '../../playwright/reports/blob-report.js';
import { readHtmlReport } from '../../playwright/reports/html-report.js';
import { readJsonReport } from '../../playwright/reports/json-report.js';
import {
  HTML_PAGE,
  NotAReport,
  parseReport,
  readReportFile,
  readReportsAt,
} from '../../playwright/reports/report-files.js';
import { isTrace, readTrace } from '../../playwright/reports/trace-report.js';
import { findWorkspace, type Workspace } from '../../playwright/start/workspace.js';
import type { DiagnoseOptions } from './options.js';
import { readOwnResult } from './own-result.js';
import { selectedTests, testsHere } from './this-checkout.js';
import { failureInTrace } from './traced-failure.js';

interface Report {
  failures: ReportedFailure[];
  commit?: string;
  /** For a trace of a test that is not selected: a sentence that says so. */
  unknownTest?: string;
}

/**
 * By the ids of their tests.
 * @throws {KilnError} If a file cannot be read, or no test failed.
 */
export async function readReports(
  from: string,
  options: DiagnoseOptions,
): Promise<{ failures: Map<string, ReportedFailure>; notices: string[] }> {
  const workspace = findWorkspace(options);
  const { cwd, configDir, env } = workspace;
  const place = path.resolve(cwd, from);
  const inTurn = (await import('p-limit')).default(1);
  let listing: Promise<ListedTest[]> | undefined;
  const selected = (): Promise<ListedTest[]> => {
    listing ??= selectedTests(options);
    return listing;
  };
  const read = (file: string): Promise<Report> => inTurn(readReport, file, workspace, selected).catch(refuse(file));
  const reports = await readReportsAt(place, read, { takesPages: true })
    .catch(refuse(place))
    .finally(inTurn.clearQueue);
  const unknown = reports.flatMap(({ unknownTest }) => unknownTest ?? []);

  const failures = new Map<string, ReportedFailure>();
  for (const failure of reports.flatMap((report) => report.failures)) {
    const { error, test } = failure;
    const text = error.location && readTextNow(path.resolve(configDir, error.location.file));
    if (!failures.has(test.id)) failures.set(test.id, { ...failure, error: atTodaysLine(error, text) });
  }
  if (failures.size === 0)
    throw new KilnError('NO_MATCH', unknown[0] ?? `No test failed in ${from}, or passed only on retry.`);
  const { commit: here } = await readRevision(configDir, env);
  const there = reports.find(({ commit }) => commit && here && commit !== here)?.commit;
  const notice = `The report is of commit ${there?.slice(0, 10)}, and this checkout is at ${here?.slice(0, 10)}. If the failure does not come back, check that commit out.`;
  return { failures, notices: [...(there ? [notice] : []), ...unknown.slice(0, 1)] };
}

async function readReport(file: string, workspace: Workspace, selected: () => Promise<ListedTest[]>): Promise<Report> {
  if (file.endsWith('.html')) {
    const { tests, commit } = await readHtmlReport(file);
    return {
      failures: await tracedFailuresIn(testsHere(tests, await selected(), workspace.configDir)),
      commit,
    };
  }
  if (!file.endsWith('.zip')) return reportOf(await readReportFile(file), workspace);
  const { names } = await readArchive(file, () => false);
  if (isTrace(names)) return failureInTrace(await readTrace(file), workspace, selected);
  if (names.some((name) => path.posix.basename(name) === HTML_PAGE))
    throw new KilnError('INVALID_REPORT', `${file} seems to hold an HTML report. Unpack it, and give that folder.`);
  if (!isBlob(names)) throw new NotAReport('it is a zip file, but no blob report and no trace');
  const folder = await makeKilnFolder(workspace.configDir, 'reports');
  return withBlobAsJson(file, workspace, (text) => reportOf(parseReport(text), workspace), folder);
}

async function reportOf(json: unknown, { configDir }: Workspace): Promise<Report> {
  const run = readJsonReport(json, (spec) => isFile(path.join(configDir, spec)));
  const { tests, commit } = run ? { tests: run.records, commit: run.revision.commit } : readOwnResult(json);
  return { failures: await tracedFailuresIn(tests), commit };
}

async function tracedFailuresIn(tests: ReportedTest[]): Promise<ReportedFailure[]> {
  const failures = failuresIn(tests);
  // A trace that is not here, or is damaged, costs only its requests.
  for (const failure of failures) {
    const traced = failure.trace && isFile(failure.trace) ? await readTrace(failure.trace).catch(() => {}) : undefined;
    failure.requests = traced?.requests ?? [];
  }
  return failures;
}

function refuse(file: string): (cause: unknown) => never {
  return (cause) => {
    if (cause instanceof KilnError) throw cause;
    const fix =
      'Give an HTML, blob or JSON report of Playwright, a trace.zip, or what Kiln wrote with --json-file or --shard-out.';
    throw new KilnError('INVALID_REPORT', `Cannot read ${file}: ${messageOf(cause)}. ${fix}`, { cause });
  };
}
