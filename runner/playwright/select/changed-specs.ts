import path from 'node:path';
import type { FullProject, TestCase } from '@playwright/test/reporter';
import { readGenerated } from '../../../lib/changes/features.js';
import type { Changes, FileChange } from '../../../lib/changes/file-change.js';
import { suiteReach } from '../../../lib/changes/helpers/suite-reach.js';
import { importFollower } from '../../../lib/changes/imports.js';
import { type DeclaredTest, type Selected, selectChanged } from '../../../lib/changes/select.js';
import { isSourceFile } from '../../../lib/changes/syntax.js';
import { isFile, isInside, relativePath } from '../../../lib/files/paths.js';
import type { Usage } from '../channels/run-channel.js';
import { configDirIn, describeTest, specFileOf } from '../describe.js';
import { can } from '../private/capabilities.js';
import { globalHooksOf, overridesOf } from '../private/config.js';
import { loadSpec, matchesProject } from '../private/loader.js';
import type { Preprocess } from '../private/preprocess.js';
import { ancestorsOf, placementOf } from '../private/suites.js';
import type { LoadedFiles } from './list-base.js';
import { readSource as read, SuiteImports } from './suite-imports.js';

const DEFINES_STEPS = /\bcreateBdd\b|\b(Given|When|Then|Step|Before|After)(All|Scenario|Worker)?\s*\(/;

type KeyedTest = DeclaredTest & { key: string };

/** What the changes mean for each spec of a loaded suite. */
export class ChangedSpecs {
  /** The specs met so far that git knows nothing of. */
  readonly incomparable = new Set<string>();
  readonly imports: SuiteImports;
  readonly #run: Preprocess;
  readonly #changes: Changes;
  readonly #byFile: Map<string, FileChange>;
  readonly #readsOf: Map<string, Set<string>>;
  readonly #usesFor: ReturnType<typeof suiteReach>;
  readonly #selected = new Map<string, Map<string, Selected>>();

  constructor(run: Preprocess, changes: Changes, readsOf: Map<string, Set<string>>) {
    if (!can('imports') || !overridesOf(run.config))
      throw new Error(
        'This Playwright does not tell Kiln what a spec imports, which `changed` needs. Upgrade playwright-kiln.',
      );
    this.#run = run;
    this.#changes = changes;
    this.#byFile = new Map(changes.files.map((change) => [change.file, change]));
    this.#readsOf = readsOf;
    this.imports = new SuiteImports(run.suite.allTests(), run.config, [...this.#byFile.keys()]);
    const places = run.suite.allTests().flatMap((test) => declare(test).places);
    this.#usesFor = suiteReach([...this.imports.files], places, { read, resolve: this.imports.resolve });
  }

  readonly show = (file: string): string => relativePath(configDirIn(this.#run.config), file);

  isEdited(file: string): boolean {
    return this.#byFile.has(file);
  }

  /** Those of the config, of global set-up and teardown, and of what they import or read. */
  globalChanges(): string[] {
    const ownModules = Object.keys(require.cache).filter((file) => !/[\\/]node_modules[\\/]/.test(file));
    const entries = [this.#run.config.configFile ?? '', ...globalHooksOf(this.#run.config)];
    const modules = importFollower([...this.#byFile.keys(), ...ownModules], read, this.imports.resolve)(entries);
    return [...new Set([...modules.filter((file) => this.isEdited(file)), ...this.#readBy(modules)])];
  }

  /** `global` is as `globalChanges` gives it. */
  loadedWith(global: string[]): LoadedFiles {
    const data = [...this.#readsOf.values()].flatMap((files) => [...files]);
    const specs = new Set(this.#run.suite.allTests().map(specFileOf));
    return { specs, others: new Set([...this.imports.files, ...global, ...data]) };
  }

  async reasonFor(test: TestCase): Promise<Selected | undefined> {
    const file = specFileOf(test);
    const { movedFrom } = this.#byFile.get(file) ?? {};
    if (movedFrom && !wouldCollect(test.parent.project(), movedFrom))
      return {
        direct: true,
        reason: `its file is new to the suite, moved from ${this.show(movedFrom)}`,
        through: [{ file }],
        mayBeNew: true,
      };
    const selected = this.#selected.get(file) ?? (await this.#select(file, placementOf(test).file ?? file));
    this.#selected.set(file, selected);
    return selected.get(declare(test).key);
  }

  /** The changed files that a test's spec is, or imports. */
  changesUnder(test: TestCase): string[] {
    const file = specFileOf(test);
    return [file, ...this.imports.ofTest(test)].filter((each) => this.isEdited(each));
  }

  /** The specs of these tests, each with what it imports. */
  outline(tests: TestCase[]): Usage['specs'] {
    const specs = new Map<string, Usage['specs'][number]>();
    for (const test of tests) {
      const file = specFileOf(test);
      const spec = specs.get(file) ?? {
        file,
        imports: [...this.imports.ofTest(test), ...this.#stepsOf(file)],
        tests: [],
      };
      specs.set(file, spec);
      spec.tests.push({ id: describeTest(test, this.#run.config).id, places: declare(test).places });
    }
    return [...specs.values()];
  }

  async #select(file: string, loaded: string): Promise<Map<string, Selected>> {
    const tests = (await loadSpec(loaded, this.#run.config))?.allTests().map(declare) ?? [];
    const imports = [...this.imports.of(loaded), ...this.#stepsOf(file)];
    const dataFiles = this.#readBy([loaded, ...imports]);
    const { root, ignored } = this.#changes;
    const isTracked = isInside(root, file) && !ignored.some((place) => isInside(place, file));
    const selected = isTracked
      ? selectChanged({ file, tests, imports }, this.#byFile, this.show, this.#usesFor([file, ...imports]))
      : this.#selectGenerated(file, tests, imports);
    if (!selected) this.incomparable.add(file);
    const [data] = dataFiles;
    const byData = data && { direct: true, reason: `its file reads ${this.show(data)}, which has changed` };
    return new Map(
      tests.flatMap((test) => {
        const own = selected?.get(test);
        const reason = own?.direct ? own : byData || own;
        const through = [...(own?.through ?? []), ...dataFiles.map((each) => ({ file: each }))];
        return reason ? [[test.key, { mayBeNew: false, ...reason, through }]] : [];
      }),
    );
  }

  /** playwright-bdd writes a spec for each feature file. Nothing for a spec of any other origin. */
  #selectGenerated(spec: string, tests: KeyedTest[], imports: string[]): Map<KeyedTest, Selected> | undefined {
    const generated = readGenerated(read(spec));
    const file = generated && path.resolve(configDirIn(this.#run.config), generated.feature.replaceAll('\\', '/'));
    if (!generated || !file || !isFile(file)) return undefined;
    const scenarios = tests.map((test): DeclaredTest & { test: KeyedTest } => {
      const line = generated.lines.get(test.places[0]?.point[0] ?? 0) ?? 0;
      return { test, places: [{ file, point: [line, 1] }] };
    });
    const selected = selectChanged({ file, tests: scenarios, imports }, this.#byFile, this.show);
    return new Map([...selected].map(([{ test }, reason]) => [test, reason]));
  }

  /** The changed files that define steps, for a generated spec. Those are loaded in workers, where Kiln cannot see which scenario uses which. */
  #stepsOf(spec: string): string[] {
    const definesSteps = (text: string): boolean => DEFINES_STEPS.test(text) && !/\btest(\.describe)?\(/.test(text);
    return readGenerated(read(spec)) ? [...this.#byFile.keys()].filter((file) => definesSteps(read(file))) : [];
  }

  #readBy(modules: string[]): string[] {
    return modules.flatMap((module) => [...(this.#readsOf.get(module) ?? [])]);
  }
}

/** Whether this project would take a file at this path for a spec. */
function wouldCollect(project: FullProject | undefined, file: string): boolean {
  return (
    project !== undefined && isSourceFile(file) && isInside(project.testDir, file) && matchesProject(project, file)
  );
}

/** `key` is the same for a test as it was loaded and as it is in each project. */
function declare(test: TestCase): KeyedTest {
  const chain = [test, ...ancestorsOf(test).filter(({ type }) => type === 'describe')];
  return {
    key: JSON.stringify(chain.map(({ title }) => title)),
    places: chain.flatMap(({ location }) =>
      location ? [{ file: location.file, point: [location.line, location.column] }] : [],
    ),
  };
}
