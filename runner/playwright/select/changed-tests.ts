import type { FullConfig, Suite, TestCase } from '@playwright/test/reporter';
import type { Changes } from '../../../lib/changes/file-change.js';
import type { Selected } from '../../../lib/changes/select.js';
import type { Reason, TestRef } from '../../../lib/results/test-ref.js';
import { plural } from '../../../lib/results/words.js';
import { fromChild } from '../channels/child-channel.js';
import { fromRun, type Selection } from '../channels/run-channel.js';
import { keepDependencies } from '../dependencies.js';
import { describeTest, specFileOf } from '../describe.js';
import type { Preprocess } from '../private/preprocess.js';
import { ancestorsOf, isFocused } from '../private/suites.js';
import { ChangedSpecs } from './changed-specs.js';
import { type LoadedFiles, listBase } from './list-base.js';

const SHOWN_FILES = 5;
const NOT_APPLICATION = /\.md$|\.(spec|test)\.[cm]?[jt]sx?$|[\\/]kiln\.\w+\.json$/;

/**
 * Leaves only the tests that the changes bear on, and returns why, by test id. Where it cannot tell, it reports a doubt.
 * `readsOf` is from `watchReads`.
 */
export async function keepChanged(
  run: Preprocess,
  projects: Suite[],
  selection: Selection & { changes: Changes },
  readsOf: Map<string, Set<string>>,
): Promise<Map<string, Reason>> {
  const [{ config, testRun }, { changes, affected }] = [run, selection];
  const specs = new ChangedSpecs(run, changes, readsOf);
  const idOf = (test: TestCase): string => describeTest(test, config).id;
  const global = changes.base ? specs.globalChanges() : [];
  const dependencies = run.suite.suites.filter((project) => !projects.includes(project));
  const tests = projects.flatMap((project) => project.allTests());
  const setUp = dependencies.flatMap((project) => project.allTests());
  const editedSetUp = [...new Set(setUp.map(specFileOf))].filter((file) => specs.isEdited(file));
  tellOfSetUp(global.map(specs.show), editedSetUp.map(specs.show));
  doubtFocus(tests, specs);
  const selected = await selectAmong(tests, specs, { changes, config, global });
  doubtUntracked(specs);

  let reasons = new Map([...selected].map(([id, { direct, reason }]) => [id, { direct, reason }]));
  if (affected) {
    for (const test of setUp) {
      const own = await specs.reasonFor(test);
      if (own) selected.set(idOf(test), own);
    }
    const { findAffected }: typeof import('./affected-tests.js') = require('./affected-tests.js');
    reasons = await findAffected({ config, tests, setUp, specs, selected, global }, selection);
  } else if (changes.base) tellOfApplication(changes, specs, global, selected);

  const isSelected = (test: TestCase): boolean => reasons.has(idOf(test));
  for (const test of tests) if (!isSelected(test)) testRun.exclude(test);
  const isWanted = (test: TestCase): boolean => editedSetUp.includes(specFileOf(test)) || isSelected(test);
  const kept = changes.base
    ? dependencies.filter((project) => project.allTests().some(isWanted))
    : reportUsage(specs, tests, dependencies, isSelected);
  keepDependencies(
    run.suite,
    projects,
    kept.map(({ title }) => title),
    config,
  );
  return reasons;
}

/** By id. A test that is new to the suite counts as edited, whatever brought it in. */
async function selectAmong(
  tests: TestCase[],
  specs: ChangedSpecs,
  { changes, config, global }: { changes: Changes; config: FullConfig; global: string[] },
): Promise<Map<string, Selected>> {
  const hasNewConfig = global.length > 0;
  const found = new Map<TestCase, Selected | undefined>();
  for (const test of tests) found.set(test, await specs.reasonFor(test));
  const mayBeNew = (own: Selected | undefined): boolean => !own?.direct && (hasNewConfig || Boolean(own?.mayBeNew));
  const isAsked = changes.base && [...found.values()].some(mayBeNew);
  const wasThere = isAsked ? await atBase(changes, specs.loadedWith(global), config) : undefined;
  if (typeof wasThere === 'string' && hasNewConfig)
    doubt(
      `the config has changed, and the suite does not load at ${changes.since} (${wasThere}). Name the tests to check, in place of --changed or --affected.`,
    );
  const selected = new Map<string, Selected>();
  for (const [test, own] of found) {
    const described = describeTest(test, config);
    if (typeof wasThere === 'function' && mayBeNew(own) && !wasThere(described))
      selected.set(described.id, {
        through: [],
        ...own,
        mayBeNew: true,
        direct: true,
        reason: 'it is new to the suite',
      });
    else if (own)
      selected.set(described.id, { ...own, direct: own.direct || (typeof wasThere === 'string' && own.mayBeNew) });
  }
  return selected;
}

function tellOfSetUp(global: string[], specs: string[]): void {
  for (const file of global) {
    const message = `${file} changed. It may affect any test, so it selects only those that are new to the suite. To be sure, run the whole suite.`;
    fromChild.send('notice', message);
  }
  for (const file of specs) {
    const message = `${file} changed. Other projects depend on it, so it runs once, and none of their tests was selected for it. To burn it in, name it alone.`;
    fromChild.send('notice', message);
  }
}

function tellOfApplication(
  { files }: Changes,
  specs: ChangedSpecs,
  global: string[],
  selected: Map<string, Selected>,
): void {
  const used = new Set([
    ...global,
    ...[...selected.values()].flatMap(({ through }) => through.map(({ file }) => file)),
  ]);
  const others = files.filter(
    ({ file, isGone }) => !isGone && !NOT_APPLICATION.test(file) && !used.has(file) && !specs.imports.files.has(file),
  );
  const example = others.find(({ code }) => code) ?? others[0];
  if (example)
    fromChild.send(
      'notice',
      `${plural(others.length, 'file')} outside the tests changed, such as ${specs.show(example.file)}. --changed does not see which tests run the application's code, and --affected does.`,
    );
}

function doubtUntracked(specs: ChangedSpecs): void {
  const unknown = [...specs.incomparable].map(specs.show);
  if (unknown.length > 0)
    doubt(
      `git does not track ${unknown.slice(0, SHOWN_FILES).join(', ')}${unknown.length > SHOWN_FILES ? ` and ${unknown.length - SHOWN_FILES} more` : ''}, so there is nothing to compare with. Commit such specs, or name those to check, in place of --changed or --affected.`,
    );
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

/** Whether a test was in the suite at the merge base. Or else why that cannot be found out. */
async function atBase(
  changes: Changes,
  loaded: LoadedFiles,
  config: FullConfig,
): Promise<((test: TestRef) => boolean) | string> {
  const listed = await listBase(changes.files, loaded, config.configFile ?? '');
  if (typeof listed === 'string') return listed;
  const ids = new Set(listed.map(({ id }) => id));
  return ({ id }) => ids.has(id);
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
