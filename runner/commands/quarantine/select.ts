// Which tests a person means by a filter. A wrong guess would excuse tests, so the narrowest reading comes first.

import path from 'node:path';
import { isFile } from '../../../lib/files/paths.js';
import type { ListedTest, ListResult } from '../../../lib/results/suite-result.js';
import type { TestRef } from '../../../lib/results/test-ref.js';
import { invalid } from '../../options/check-options.js';
import { toRegExp } from '../../playwright/start/filters.js';
import { findConfigFile } from '../../playwright/start/workspace.js';
import type { RemoveOptions } from './options.js';
import { survey } from './survey.js';

type Named = TestRef & Pick<ListedTest, 'serialGroup'>;

/** A file or `file:line`, an id or whole title, a pattern for the file's path within the suite, or part of a title. */
export async function select(options: RemoveOptions): Promise<ListResult> {
  const { files = [], grep } = options;
  if (files.length === 0 && !grep)
    throw invalid('Say which tests: give a filter such as cart.spec.ts:42, a title, or `grep`.');
  const { cwd } = findConfigFile(options);
  const isPlace = (filter: string): boolean =>
    /\.\w+(:\d+){1,2}$/.test(filter) || isFile(path.resolve(cwd, filter.replaceAll('\\', '/')));
  const [places, words] = [files.filter(isPlace), files.filter((filter) => !isPlace(filter))];
  if (words.length === 0) return survey(options);

  const all = await survey({ ...options, files: [] });
  const placed = places.length > 0 && all.ok ? await survey({ ...options, files: places }) : undefined;
  const ids = new Set([...(placed?.tests ?? []), ...namedBy(words, all.tests)].map(({ id }) => id));
  return { ...(placed ?? all), tests: all.tests.filter(({ id }) => ids.has(id)) };
}

/** With their serial groups. */
export function namedBy<Test extends Named>(filters: string[], tests: Test[]): Test[] {
  const named = new Set(
    filters.flatMap((filter) => {
      const readings: ((test: Test) => boolean)[] = [
        (test) => [test.id, test.title, test.titlePath.join(' › ')].includes(filter),
        (test) => test.file === filter || matchesPattern(test.file, filter),
        (test) => test.titlePath.join(' ').includes(filter),
      ];
      return readings.map((reading) => tests.filter(reading)).find((found) => found.length > 0) ?? [];
    }),
  );
  const groups = new Set([...named].flatMap((test) => test.serialGroup ?? []));
  return tests.filter((test) => named.has(test) || groups.has(test.serialGroup ?? ''));
}

function matchesPattern(file: string, pattern: string): boolean {
  try {
    return file.search(toRegExp(pattern)) >= 0;
  } catch {
    // A title need not be a regular expression.
    return false;
  }
}
