// Reads what Playwright's JSON reporter wrote, perhaps on another machine.
import path from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import * as v from 'valibot';
import type { Revision } from '../../../lib/history/record.js';
import type { Attempt, TestError } from '../../../lib/results/attempt.js';
import type { TestRecord } from '../../../lib/results/suite-result.js';
import { testId } from '../../../lib/results/test-ref.js';
import { ownerOfTwin } from '../select/twins.js';

export const time = v.pipe(v.string(), v.isoTimestamp());
export const status = v.picklist(['passed', 'failed', 'timedOut', 'skipped', 'interrupted']);
const location = v.optional(v.object({ file: v.string(), line: v.number(), column: v.number() }));
const errors = v.optional(v.array(v.object({ message: v.optional(v.string(), ''), location })), []);
const result = v.object({
  status: v.optional(status, 'interrupted'),
  retry: v.number(),
  duration: v.number(),
  startTime: time,
  errors,
  workerIndex: v.fallback(v.number(), -1),
  attachments: v.fallback(
    v.array(v.object({ name: v.string(), contentType: v.string(), path: v.optional(v.string()) })),
    [],
  ),
});
const spec = v.object({
  title: v.string(),
  file: v.string(),
  line: v.number(),
  tests: v.array(
    v.object({ projectName: v.optional(v.string(), ''), expectedStatus: status, results: v.array(result) }),
  ),
});

interface ReportSuite {
  title: string;
  file: string;
  specs: v.InferOutput<typeof spec>[];
  suites?: ReportSuite[];
}

const suite: v.GenericSchema<unknown, ReportSuite> = v.object({
  title: v.string(),
  file: v.string(),
  specs: v.array(spec),
  suites: v.optional(v.array(v.lazy(() => suite))),
});

const text = v.fallback(v.optional(v.string()), undefined);
export const metadata = v.object({
  gitCommit: v.optional(v.object({ hash: text, branch: text })),
  ci: v.optional(v.object({ commitHash: text, branch: text })),
});

const report = v.object({
  config: v.object({
    configFile: v.optional(v.string()),
    rootDir: v.string(),
    metadata: v.fallback(metadata, {}),
    projects: v.array(v.object({ name: v.string(), metadata: v.optional(v.record(v.string(), v.unknown())) })),
  }),
  suites: v.array(suite),
  stats: v.object({ startTime: time, duration: v.optional(v.number(), 0) }),
});

export interface ReportedRun {
  startedAt: string;
  endedAt: string;
  revision: Revision;
  records: TestRecord[];
}

/** Nothing if this is not such a report. `exists` says whether a path from the config's folder is a file here. */
export function readJsonReport(json: unknown, exists: (file: string) => boolean): ReportedRun | undefined {
  const parsed = v.safeParse(report, json);
  if (!parsed.success) return undefined;
  const { config, suites, stats } = parsed.output;
  const rootDir = portable(config.rootDir);
  const configDir = config.configFile
    ? path.posix.dirname(path.posix.resolve(rootDir, portable(config.configFile)))
    : inferConfigDir(
        rootDir,
        suites.map(({ file }) => portable(file)),
        exists,
      );
  const relative = (file: string): string =>
    path.posix.relative(configDir, path.posix.resolve(rootDir, portable(file)));
  const owners = new Map(config.projects.map((project) => [project.name, ownerOfTwin(project)]));
  const records = new Map<string, TestRecord>();

  const visit = (current: ReportSuite, file: string, titles: string[]): void => {
    for (const { title, line, tests, file: declaredIn } of current.specs) {
      for (const { projectName, expectedStatus, results } of tests) {
        const project = owners.get(projectName) ?? projectName;
        const titlePath = [...titles, title];
        const id = testId(project, file, titlePath);
        const test = { id, project, file, line: relative(declaredIn) === file ? line : 0, title, titlePath };
        const record = records.get(id) ?? {
          test: { ...test, tags: [], skipped: false, dependency: false, quarantined: false },
          repeats: 0,
          attempts: [],
        };
        // A report has an entry for each repeat, with no index.
        const repeatEachIndex = record.repeats++;
        record.attempts.push(...results.map((each) => attemptOf(each, { expectedStatus, repeatEachIndex }, relative)));
        records.set(id, record);
      }
    }
    for (const child of current.suites ?? []) visit(child, file, child.title ? [...titles, child.title] : titles);
  };
  for (const fileSuite of suites) visit(fileSuite, relative(fileSuite.file), []);

  const { gitCommit, ci } = config.metadata;
  // A report does not say whether the tree was clean. In CI it is taken to have been.
  const revision = {
    commit: gitCommit?.hash ?? ci?.commitHash,
    branch: ci?.branch ?? gitCommit?.branch,
    dirty: ci ? false : undefined,
  };
  const [startedAt = '', endedAt = ''] = [0, stats.duration].map((ms) =>
    new Date(Date.parse(stats.startTime) + ms).toISOString(),
  );
  return { startedAt, endedAt, revision, records: [...records.values()] };
}

/** A report made from blobs names no config. Its folder is the one above `rootDir` from which the most files are found. */
function inferConfigDir(rootDir: string, files: string[], exists: (file: string) => boolean): string {
  const candidates = rootDir.split('/').map((_, up) => path.posix.resolve(rootDir, '../'.repeat(up)));
  const found = candidates.map(
    (folder) => files.filter((file) => exists(path.posix.relative(folder, path.posix.resolve(rootDir, file)))).length,
  );
  return candidates[found.indexOf(Math.max(...found))] ?? rootDir;
}

function attemptOf(
  { status, retry, duration, startTime, errors, workerIndex, attachments }: v.InferOutput<typeof result>,
  known: Pick<Attempt, 'expectedStatus' | 'repeatEachIndex'>,
  relative: (file: string) => string,
): Attempt {
  const described = errors.map(
    ({ message, location }): TestError => ({
      message: stripVTControlCharacters(message),
      ...(location && { location: { ...location, file: relative(location.file) } }),
    }),
  );
  const unknown = { parallelIndex: -1, stdout: '', stderr: '' };
  const durationMs = Math.max(0, duration);
  return { ...known, ...unknown, status, retry, startTime, durationMs, errors: described, workerIndex, attachments };
}

/** A path from any system as a POSIX one, with a drive as its first folder. */
export function portable(file: string): string {
  return file.replaceAll('\\', '/').replace(/^([a-z]):/i, (_, drive: string) => `/${drive.toUpperCase()}`);
}
