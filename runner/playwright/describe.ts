// Turns Playwright's live objects into Kiln's plain records.

import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { stripVTControlCharacters } from 'node:util';
import type {
  FullConfig,
  Location,
  TestError as PlaywrightError,
  TestCase,
  TestResult,
} from '@playwright/test/reporter';
import { isFile, relativePath } from '../../lib/files/paths.js';
import type { Attachment, Attempt, TestError } from '../../lib/results/attempt.js';
import type { ListedTest } from '../../lib/results/suite-result.js';
import { type TestRef, testId } from '../../lib/results/test-ref.js';
import { exampleRowAt } from './example-rows.js';
import { ancestorsOf, serialGroupOf } from './private/suites.js';
import { ownerOfTwin } from './select/twins.js';
import { setUpTime } from './set-up-time.js';

const MAX_OUTPUT_CHARACTERS = 64_000;
const MAX_BODY_BYTES = 1_000_000;

export function describeTest(test: TestCase, config: FullConfig): TestRef {
  const project = test.parent.project();
  // A test keeps its project, and so its id, in quarantine.
  const name = ownerOfTwin(project) ?? project?.name ?? '';
  const namesake = project ? config.projects.filter((other) => other.name === project.name).indexOf(project) : 0;
  const describes = ancestorsOf(test).filter((suite) => suite.type === 'describe');
  const titlePath = [
    ...describes
      .map((suite) => suite.title)
      .filter(Boolean)
      .reverse(),
    test.title,
  ];
  const specFile = specFileOf(test);
  const file = relativeFile(specFile, config);
  const line = [test, ...describes].find(({ location }) => location?.file === specFile)?.location?.line ?? 0;
  return { id: testId(name, file, titlePath, namesake), project: name, file, line, title: test.title, titlePath };
}

export function listTest(
  test: TestCase,
  config: FullConfig,
  { dependency = false, quarantinedBy }: Partial<ListedTest> = {},
): ListedTest {
  const first = serialGroupOf(test)?.allTests()[0];
  const row = exampleRowAt(test.location.file, test.location.line, configDirIn(config));
  return {
    ...describeTest(test, config),
    ...(row && { row }),
    tags: test.tags,
    skipped: test.expectedStatus === 'skipped',
    dependency,
    quarantined: quarantinedBy !== undefined,
    ...(quarantinedBy && { quarantinedBy }),
    ...(first && { serialGroup: describeTest(first, config).id }),
  };
}

/** Not `test.location.file`, which is a helper's when a helper declares the test. */
export function specFileOf(test: TestCase): string {
  return ancestorsOf(test).find((suite) => suite.type === 'file')?.location?.file ?? test.location.file;
}

export function describeAttempt(test: TestCase, result: TestResult, config: FullConfig): Attempt {
  return {
    status: result.status,
    expectedStatus: test.expectedStatus,
    retry: result.retry,
    repeatEachIndex: test.repeatEachIndex,
    workerIndex: result.workerIndex,
    parallelIndex: result.parallelIndex,
    startTime: result.startTime.toISOString(),
    durationMs: Math.max(0, result.duration),
    ...setUpTime(test, result),
    errors: result.errors.map((error) => describeError(error, config)),
    attachments: result.attachments.map(describeAttachment),
    stdout: tailOf(result.stdout),
    stderr: tailOf(result.stderr),
  };
}

export function describeError(
  { message, value, stack, location: given, snippet }: PlaywrightError,
  config: FullConfig,
): TestError {
  const isInPage = given !== undefined && /<anonymous>|\beval at |https?:[\\/]/.test(given.file);
  const location = isInPage ? testLineIn(stack ?? '') : given;
  return {
    message: stripVTControlCharacters(message || value || 'Unknown error'),
    ...(stack && { stack: stripVTControlCharacters(stack) }),
    ...(location && { location: relativeLocation(location, config) }),
    ...(snippet && { snippet: stripVTControlCharacters(snippet) }),
  };
}

/** An error of `page.evaluate` has the page's frames before the test's own. */
function testLineIn(stack: string): Location | undefined {
  for (const text of stripVTControlCharacters(stack).split('\n')) {
    const [, named, bare, line, column] = /^\s+at (?:async )?(?:[^/\\]*? \((.+)|(.+)):(\d+):(\d+)\)?$/.exec(text) ?? [];
    const place = named ?? bare ?? '';
    const file = place.startsWith('file://') ? fileURLToPath(place) : place;
    if (path.isAbsolute(file) && !file.includes('node_modules') && isFile(file))
      return { file, line: Number(line), column: Number(column) };
  }
  return undefined;
}

function describeAttachment({ name, contentType, path: file, body }: TestResult['attachments'][number]): Attachment {
  return {
    name,
    contentType,
    ...(file && { path: file }),
    ...(body && body.length <= MAX_BODY_BYTES && { body: body.toString('base64') }),
  };
}

function tailOf(chunks: (string | Buffer)[]): string {
  let text = '';
  for (let index = chunks.length - 1; index >= 0 && text.length < MAX_OUTPUT_CHARACTERS; index--) {
    text = String(chunks[index]) + text;
  }
  return text.slice(-MAX_OUTPUT_CHARACTERS);
}

function relativeLocation({ file, line, column }: Location, config: FullConfig): Location {
  return { file: relativeFile(file, config), line, column };
}

function relativeFile(file: string, config: FullConfig): string {
  return relativePath(configDirIn(config), file);
}

export function configDirIn({ configFile, rootDir }: FullConfig): string {
  return configFile ? path.dirname(configFile) : rootDir;
}
