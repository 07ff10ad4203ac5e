// A member of a serial group leans on those before it, so selecting one takes them all.

import { parseArgs } from 'node:util';
import type { FullConfig, Suite, TestCase } from '@playwright/test/reporter';
import { specFileOf } from '../describe.js';
import { loadSpecFor } from '../private/loader.js';
import { ancestorsOf, grepTitleOf, keepTests, placementOf, serialGroupOf, setEntries } from '../private/suites.js';
import { toRegExp } from '../start/filters.js';

/** Puts back the members that filters took out of serial groups, except those that the user excluded by name. */
export async function completeSerialGroups(projects: Suite[], config: FullConfig, args: string[]): Promise<void> {
  const options = { 'grep-invert': { type: 'string', short: 'G' }, 'test-list-invert': { type: 'string' } } as const;
  const { values } = parseArgs({ args, options, strict: false });
  if (values['test-list-invert']) return;
  const excluded = typeof values['grep-invert'] === 'string' ? [toRegExp(values['grep-invert'])] : [];

  for (const projectSuite of projects) {
    const project = projectSuite.project();
    const isAllowed = (test: TestCase): boolean => {
      const matches = (pattern: RegExp): boolean => grepTitleOf(test).search(pattern) >= 0;
      return [project?.grep ?? []].flat().some(matches) && ![project?.grepInvert ?? [], excluded].flat().some(matches);
    };

    for (const fileSuite of projectSuite.suites) {
      const selected = fileSuite.allTests();
      const member = selected.find(serialGroupOf);
      const loaded = member && (await loadSpecFor(project, placementOf(member).file ?? specFileOf(member), config));
      if (!member || !loaded) continue;
      const whole = loaded.suite;
      loaded.repeat(member.repeatEachIndex);
      whole.parent = projectSuite;
      const ids = new Set(selected.map((test) => test.id));
      const groups = new Set(whole.allTests().flatMap((test) => (ids.has(test.id) && serialGroupOf(test)) || []));
      const isCompanion = (test: TestCase): boolean =>
        ancestorsOf(test).some((suite) => groups.has(suite)) && isAllowed(test);
      keepTests(whole, (test) => ids.has(test.id) || isCompanion(test));
      if (whole.allTests().length > selected.length)
        setEntries(
          projectSuite,
          projectSuite.suites.map((suite) => (suite === fileSuite ? whole : suite)),
        );
    }
  }
}
