// Reads the results that Playwright's HTML report carries in its page. Nothing of the page is run.
import { readFile, stat } from 'node:fs/promises';
import path from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import * as v from 'valibot';
import { readArchive } from '../../../lib/files/archive.js';
import type { Attempt, TestError } from '../../../lib/results/attempt.js';
import { metadata, portable, status, time } from './json-report.js';
import { MAX_REPORT_BYTES, parseReport } from './report-files.js';

const SUMMARY = 'report.json';
/** The page ends with a zip file, which has a summary and a file for each spec. */
const DATA_URL = 'data:application/zip;base64,';
/** Where a report keeps its attachments. It may name no other file of this machine. */
const ATTACHED = /^data\/[\w-]+\.\w+$/;

const result = v.object({
  status,
  retry: v.number(),
  duration: v.number(),
  startTime: time,
  // An older Playwright gives each error as text, and no worker.
  errors: v.array(v.union([v.string(), v.object({ message: v.string() })])),
  workerIndex: v.fallback(v.number(), -1),
  attachments: v.array(v.object({ name: v.string(), contentType: v.string(), path: v.optional(v.string()) })),
});
const test = v.object({
  title: v.string(),
  path: v.array(v.string()),
  projectName: v.optional(v.string(), ''),
  outcome: v.string(),
  repeatEachIndex: v.optional(v.number(), 0),
  results: v.array(result),
});
const spec = v.object({ fileName: v.string(), tests: v.array(test) });
const summary = v.object({ metadata: v.fallback(metadata, {}) });

export interface HtmlTest {
  project: string;
  /** From the config's `rootDir`, which the report does not name. */
  spec: string;
  titlePath: string[];
  /** The files of their errors are those of the machine that ran them. */
  attempts: Attempt[];
}

/** @throws {Error} With a message that completes "Cannot read the file:". */
export async function readHtmlReport(page: string): Promise<{ tests: HtmlTest[]; commit?: string }> {
  if ((await stat(page)).size > MAX_REPORT_BYTES) throw new Error('it is over 500 MB');
  const html = await readFile(page, 'latin1');
  const at = html.lastIndexOf(DATA_URL);
  if (at < 0) throw new Error("it is not Playwright's HTML report, or is cut off");
  const [zip = ''] = html.slice(at + DATA_URL.length).split(/["<]/, 1);
  const { texts } = await readArchive(Buffer.from(zip, 'base64'), (name) => name.endsWith('.json'));
  const parsed = v.safeParse(v.object({ summary, specs: v.array(spec) }), {
    summary: parseReport(texts.get(SUMMARY) ?? 'null'),
    specs: [...texts].filter(([name]) => name !== SUMMARY).map(([, text]) => parseReport(text)),
  });
  if (!parsed.success) throw new Error('it is an HTML report in a form that Kiln does not know');

  const { gitCommit, ci } = parsed.output.summary.metadata;
  const tests = parsed.output.specs.flatMap(({ fileName, tests }) =>
    tests.map((each) => ({
      project: each.projectName,
      spec: portable(fileName),
      titlePath: [...each.path, each.title],
      attempts: attemptsOf(each, path.dirname(page)),
    })),
  );
  return { tests, commit: gitCommit?.hash ?? ci?.commitHash };
}

function attemptsOf({ results, outcome, repeatEachIndex }: v.InferOutput<typeof test>, folder: string): Attempt[] {
  return results.map(({ duration, errors, attachments, ...known }) => ({
    ...known,
    repeatEachIndex,
    // The report does not say which tests are meant to fail, only whether they did as expected.
    expectedStatus: outcome === 'expected' ? known.status : 'passed',
    durationMs: Math.max(0, duration),
    errors: errors.map((error) => errorOf(typeof error === 'string' ? error : error.message)),
    attachments: attachments.flatMap((each) =>
      each.path && ATTACHED.test(each.path) ? { ...each, path: path.join(folder, each.path) } : [],
    ),
    parallelIndex: -1,
    stdout: '',
    stderr: '',
  }));
}

/** Playwright takes an error's place from the first frame of its stack that is not a dependency's. The stack ends the text. */
function errorOf(text: string): TestError {
  const message = stripVTControlCharacters(text);
  const afterSnippet = message.slice(Math.max(0, message.search(/^\s*> *\d+ \| /m)));
  const frame = [...afterSnippet.matchAll(/^ +at (?:.*? \()?(.+):(\d+):(\d+)\)?$/gm)].find(
    ([, file = '']) => !/^node:|[\\/]node_modules[\\/]/.test(file),
  );
  const [, file, line, column] = frame ?? [];
  return { message, ...(file && { location: { file, line: Number(line), column: Number(column) } }) };
}
