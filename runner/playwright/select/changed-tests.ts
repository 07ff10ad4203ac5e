import path from 'node:path';
import type { FullConfig, Suite, TestCase } from '@playwright/test/reporter';
import type { Changes } from '../../../lib/changes/file-change.js';
import type { Reason, TestRef } from '../../../lib/results/test-ref.js';
import { fromChild } from '../channels/child-channel.js';
import { fromRun } from '../channels/run-channel.js';
import { keepDependencies } from '../dependencies.js';
import { configDirIn, describeTest, specFileOf } from '../describe.js';
import type { Preprocess } from '../private/preprocess.js';
import { ancestorsOf, isFocused } from '../private/suites.js';
import { ChangedSpecs } from './changed-specs.js';
import { listBase } from './list-base.js';

const SHOWN_FILES = 5;

/**
 * Leaves only the tests that the changes bear on, and returns why, by test id. Where it cannot tell, it reports a doubt.
 * `readsOf` is from `watchReads`.
 */
export async function keepChanged(
  run: Preprocess,
  projects: Suite[],
  changes: Changes,
  readsOf: Map<string, Set<string>>,
): Promise<Map<string, Reason>> {
  const { config, testRun } = run;
  const specs = new ChangedSpecs(run, changes, readsOf);
  const { base } = changes;
  const global = base ? specs.globalChanges() : [];
  for (const file of global) {
    const message = `${specs.show(file)} changed. It may affect any test, so it selects only those that are new to the suite. To be sure, run the whole suite.`;
    fromChild.send('notice', message);
  }
  const dependencies = run.suite.suites.filter((project) => !projects.includes(project));
  const editedDependencies = dependencies.filter((project) => {
    const edited = [...new Set(project.allTests().map(specFileOf))].filter((file) => specs.isEdited(file));
    for (const file of edited) {
      const message = `${specs.show(file)} changed. Other projects depend on it, so it runs once, and none of their tests was selected for it. To burn it in, name it alone.`;
      fromChild.send('notice', message);
    }
    return edited.length > 0;
  });

  const tests = projects.flatMap((project) => project.allTests());
  const wasThere = base && global.length > 0 ? await atBase({ ...changes, base }, config) : undefined;
  const reasons = new Map<string, Reason>();
  doubtFocus(tests, specs);
  for (const test of tests) {
    const described = describeTest(test, config);
    const own = await specs.reasonFor(test);
    const reason =
      own?.direct || (wasThere?.(described) ?? true) ? own : { direct: true, reason: 'it is new to the suite' };
    if (reason) reasons.set(described.id, reason);
    else testRun.exclude(test);
  }
  const unknown = [...specs.incomparable].map(specs.show);
  if (unknown.length > 0)
    doubt(
      `git does not track ${unknown.slice(0, SHOWN_FILES).join(', ')}${unknown.length > SHOWN_FILES ? ` and ${unknown.length - SHOWN_FILES} more` : ''}, so there is nothing to compare with. Commit such specs, or name those to check and leave out --changed.`,
    );
  const kept = base
    ? editedDependencies
    : reportUsage(specs, tests, dependencies, (test) => reasons.has(describeTest(test, config).id));
  keepDependencies(
    run.suite,
    projects,
    kept.map(({ title }) => title),
    config,
  );
  return reasons;
}

/** Returns the setup projects that use the changed files. */
function reportUsage(
  specs: ChangedSpecs,
  tests: TestCase[],
  dependencies: Suite[],
  isSelected: (test: TestCase) => boolean,
): Suite[] {
  const usedBy = (project: Suite): string[] => project.allTests().flatMap((test) => specs.changesUnder(test));
  const inSetUp = [...new Set([...specs.globalChanges(), ...dependencies.flatMap(usedBy)])];
  fromRun.send('usage', { specs: specs.outline(tests.filter(isSelected)), inSetUp });
  return dependencies.filter((project) => usedBy(project).length > 0);
}

/** Whether a test was in the suite at the merge base. Nothing if that cannot be found out. */
async function atBase(
  changes: Required<Changes>,
  config: FullConfig,
): Promise<((test: TestRef) => boolean) | undefined> {
  const listed = await listBase(changes, config.configFile ?? '');
  if (typeof listed === 'string') {
    doubt(
      `the config has changed, and the suite does not load at ${changes.since} (${listed}). Name the tests to check, and leave out --changed.`,
    );
    return undefined;
  }
  const movedFrom = new Map(changes.files.map(({ file, movedFrom }) => [file, movedFrom]));
  const keyOf = ({ project, file, titlePath }: TestRef, moves?: typeof movedFrom): string => {
    const absolute = path.resolve(configDirIn(config), file);
    return JSON.stringify([project, moves?.get(absolute) ?? absolute, titlePath]);
  };
  const keys = new Set(listed.map((test) => keyOf(test)));
  return (test) => keys.has(keyOf(test, movedFrom));
}

/** Playwright has dropped every other test by now, changed or not. */
function doubtFocus(tests: TestCase[], { show }: ChangedSpecs): void {
  const focused = tests.flatMap((test) => [test, ...ancestorsOf(test)]).find(isFocused);
  const { file, line } = focused?.location ?? {};
  if (file) doubt(`the .only at ${show(file)}:${line} keeps all other tests from running. Remove it.`);
}

function doubt(why: string): void {
  fromRun.send('doubt', `Kiln cannot tell which tests have changed: ${why}`);
}
