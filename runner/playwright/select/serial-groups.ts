// A member of a serial group leans on those before it, so selecting one takes them all.
import { parseArgs } from 'node:util';
import type { FullConfig, Suite, TestCase } from '@playwright/test/reporter';
import {
  ancestorsOf,
  type Internals,
  type PrivateSuite,
  type PrivateTest,
  privateConfigOf,
  serialGroupOf,
} from '../internals.js';
import { toRegExp } from '../start/filters.js';

/** Puts back the members that filters took out of serial groups, except those that the user excluded by name. */
export async function completeSerialGroups(
  projects: Suite[],
  fullConfig: FullConfig,
  internals: Internals,
  args: string[],
): Promise<void> {
  const config = privateConfigOf(fullConfig);
  const options = { 'grep-invert': { type: 'string', short: 'G' }, 'test-list-invert': { type: 'string' } } as const;
  const { values } = parseArgs({ args, options, strict: false });
  if (!config || values['test-list-invert']) return;
  const excluded = typeof values['grep-invert'] === 'string' ? [toRegExp(values['grep-invert'])] : [];
  const { suiteUtils, testLoader } = internals;

  for (const projectSuite of projects) {
    const project = config.projects.find((candidate) => candidate.project === projectSuite.project());
    if (!project) continue;
    const { grep, grepInvert } = project.project;
    const isAllowed = (test: PrivateTest): boolean => {
      const title = test._grepTitleWithTags?.() ?? '';
      const matches = (pattern: RegExp): boolean => title.search(pattern) >= 0;
      return [grep].flat().some(matches) && ![grepInvert ?? [], excluded].flat().some(matches);
    };

    for (const fileSuite of projectSuite.suites) {
      const selected: PrivateTest[] = fileSuite.allTests();
      const file = selected[0]?._requireFile;
      if (!file || !selected.some(serialGroupOf)) continue;
      const whole = suiteUtils.bindFileSuiteToProject(project, await testLoader.loadTestFile(file, config));
      suiteUtils.applyRepeatEachIndex(project, whole, selected[0]?.repeatEachIndex ?? 0);
      whole.parent = projectSuite;
      const ids = new Set(selected.map((test) => test.id));
      const groups = new Set(whole.allTests().flatMap((test) => (ids.has(test.id) && serialGroupOf(test)) || []));
      const isCompanion = (test: TestCase): boolean =>
        ancestorsOf(test).some((suite) => groups.has(suite)) && isAllowed(test);
      suiteUtils.filterTestsRemoveEmptySuites(whole, (test) => ids.has(test.id) || isCompanion(test));
      if (whole.allTests().length > selected.length) replace(projectSuite, fileSuite, whole);
    }
  }
}

function replace(parent: PrivateSuite, old: Suite, replacement: Suite): void {
  parent._entries = parent._entries?.map((entry) => (entry === old ? replacement : entry));
}
