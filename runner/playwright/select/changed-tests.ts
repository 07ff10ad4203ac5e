import { readFileSync } from 'node:fs';
import type { Suite, TestCase } from '@playwright/test/reporter';
import type { FileChange, Reason } from '../../../lib/changes/file-change.js';
import { importFollower } from '../../../lib/changes/imports.js';
import { type DeclaredTest, selectChanged } from '../../../lib/changes/select.js';
import { isSourceFile } from '../../../lib/changes/syntax.js';
import { isFile, relativePath } from '../../../lib/files/paths.js';
import { keepDependencies } from '../dependencies.js';
import { configDirIn, describeTest, specFileOf } from '../describe.js';
import { ancestorsOf, type Internals, type PrivateTest, privateConfigOf } from '../internals.js';
import { report } from '../uplink.js';
import type { Preprocess } from './quarantine.js';

const FIRST_WITH_IMPORT_GRAPH = 66;

/** Leaves only the tests that the changes bear on, and returns why, by test id. */
export async function keepChanged(
  run: Preprocess,
  projects: Suite[],
  files: FileChange[],
  internals: Internals | undefined,
): Promise<Map<string, Reason>> {
  const { config, testRun } = run;
  const privateConfig = privateConfigOf(config);
  const importsOf = internals?.cc?.dependenciesForTestFile;
  if (!internals || !importsOf || !privateConfig)
    throw new Error(
      'This Playwright does not tell Kiln what a spec imports, which `changed` needs. Upgrade playwright-kiln.',
    );
  const changes = new Map(files.map((change) => [change.file, change]));
  const show = (file: string): string => relativePath(configDirIn(config), file);

  const read = (file: string): string => (isSourceFile(file) && isFile(file) ? readFileSync(file, 'utf8') : '');
  const ownModules = Object.keys(require.cache).filter((file) => !/[\\/]node_modules[\\/]/.test(file));
  const { globalSetups, globalTeardowns } = privateConfig;
  const global = importFollower(
    [...changes.keys(), ...ownModules],
    read,
  )([config.configFile ?? '', ...globalSetups, ...globalTeardowns]);
  for (const file of global.filter((each) => changes.has(each))) {
    const message = `${show(file)} changed. It may affect any test, so none was selected for it. To be sure, run the whole suite.`;
    report({ type: 'notice', message });
  }
  const editedDependencies = run.suite.suites
    .filter((project) => !projects.includes(project))
    .filter((project) => {
      const edited = [...new Set(project.allTests().map(specFileOf))].filter((file) => changes.has(file));
      for (const file of edited) {
        const message = `${show(file)} changed. Other projects depend on it, so it runs once, and none of their tests was selected for it. To burn it in, name it alone.`;
        report({ type: 'notice', message });
      }
      return edited.length > 0;
    });

  const reasons = new Map<string, Reason>();
  const byFile = new Map<string, Map<string, Reason>>();
  const tests: PrivateTest[] = projects.flatMap((project) => project.allTests());
  // An older Playwright lists what an ES module imports only under the first spec to load it, which may be any spec.
  const specs = [...new Set(run.suite.allTests().map(specFileOf))];
  const known = [...changes.keys(), ...specs.flatMap((spec) => [...importsOf(spec)])];
  const follow =
    Number(config.version.split('.')[1]) < FIRST_WITH_IMPORT_GRAPH
      ? importFollower([...new Set(known)], read)
      : (imports: string[]): string[] => imports;
  for (const test of tests) {
    const file = specFileOf(test);
    let selected = byFile.get(file);
    if (!selected) {
      const loaded = test._requireFile ?? file;
      const declared = (await internals.testLoader.loadTestFile(loaded, privateConfig)).allTests().map(declare);
      selected = new Map(
        [...selectChanged({ file, tests: declared, imports: follow([...importsOf(loaded)]) }, changes, show)].map(
          ([{ key }, reason]) => [key, reason],
        ),
      );
      byFile.set(file, selected);
    }
    const reason = selected.get(declare(test).key);
    if (reason) reasons.set(describeTest(test, config).id, reason);
    else testRun.exclude(test);
  }
  keepDependencies(
    run.suite,
    projects,
    editedDependencies.map(({ title }) => title),
    config,
  );
  return reasons;
}

/** `key` is the same for a test as it was loaded and as it is in each project. */
function declare(test: TestCase): DeclaredTest & { key: string } {
  const chain = [test, ...ancestorsOf(test).filter(({ type }) => type === 'describe')];
  return {
    key: JSON.stringify(chain.map(({ title }) => title)),
    places: chain.flatMap(({ location }) =>
      location ? [{ file: location.file, point: [location.line, location.column] }] : [],
    ),
  };
}
