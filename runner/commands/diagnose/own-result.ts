// The attempts in a result of Kiln's own, or in a shard's bundle.
import * as v from 'valibot';
import type { ReportedTest } from '../../../lib/diagnosis/reported-failures.js';
import { fieldOf } from '../../../lib/field-of.js';
import { NotAReport } from '../../playwright/reports/report-files.js';

const status = v.picklist(['passed', 'failed', 'timedOut', 'skipped', 'interrupted']);
const location = v.object({ file: v.string(), line: v.number(), column: v.number() });
const attempt = v.object({
  status,
  expectedStatus: status,
  retry: v.number(),
  repeatEachIndex: v.number(),
  workerIndex: v.number(),
  parallelIndex: v.number(),
  startTime: v.pipe(v.string(), v.isoTimestamp()),
  durationMs: v.number(),
  errors: v.array(v.object({ message: v.string(), location: v.optional(location), snippet: v.optional(v.string()) })),
  attachments: v.array(v.object({ name: v.string(), contentType: v.string(), path: v.optional(v.string()) })),
  stdout: v.optional(v.string(), ''),
  stderr: v.optional(v.string(), ''),
});
const result = v.object({
  schemaVersion: v.literal(1),
  brief: v.optional(v.literal(false)),
  tests: v.array(
    v.object({
      id: v.string(),
      file: v.string(),
      titlePath: v.array(v.string()),
      attempts: v.optional(v.array(attempt)),
      failureGroups: v.optional(v.array(v.object({ attempt })), []),
    }),
  ),
});
const bundle = v.object({ version: v.literal(1), commit: v.optional(v.string()), result });

export function readOwnResult(json: unknown): { tests: ReportedTest[]; commit?: string } {
  const parsed = v.safeParse(v.union([bundle, result]), json);
  const isOwn = fieldOf(json, 'schemaVersion') ?? fieldOf(json, 'shard');
  if (!parsed.success) throw new (isOwn ? Error : NotAReport)('it is JSON, but no whole report');
  const { commit, result: found } =
    'result' in parsed.output ? parsed.output : { commit: undefined, result: parsed.output };
  // What repeats a test keeps only some attempts, which do not tell who shared a worker.
  const tests = found.tests.map(({ attempts, failureGroups, ...test }) => ({
    test,
    attempts: attempts ?? failureGroups.map((group) => ({ ...group.attempt, workerIndex: -1 })),
  }));
  return { tests, commit };
}
