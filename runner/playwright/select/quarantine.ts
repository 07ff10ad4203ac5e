import { stripVTControlCharacters } from 'node:util';
import type {
  FullConfig,
  FullProject,
  FullResult,
  Suite,
  TestCase,
  TestResult,
  TestStep,
} from '@playwright/test/reporter';
import { whoIsQuarantined } from '../../../lib/quarantine/membership.js';
import { markOf } from '../../../lib/results/attempt.js';
import { firstLine } from '../../../lib/results/error-signature.js';
import type { QuarantineCause } from '../../../lib/results/suite-result.js';
import type { QuarantineSettings } from '../channels/run-channel.js';
import { keepDependencies, neededBy, needsOf } from '../dependencies.js';
import { describeTest, listTest } from '../describe.js';
import { beforeReporters } from '../private/before-reporters.js';
import { can } from '../private/capabilities.js';
import { failsOnFlakyTests, workerLimitOf } from '../private/config.js';
import type { Preprocess } from '../private/preprocess.js';
import { addLock, ancestorsOf, hooksOf, ownerOf, setRetries } from '../private/suites.js';
import { hookSteps } from '../set-up-time.js';
import { ownerOfTwin } from './twins.js';

const IN_PLACE =
  'Before Playwright 1.63, a project that limits its workers keeps its quarantined tests, since a twin would double the limit.';

/** Quarantine within one Playwright run: sends each test to its side, and keeps that side's failures from counting. */
export class Quarantine {
  /** For a person, such as that an entry has expired. */
  notices: string[] = [];
  readonly teardownErrors = new Set<string>();
  readonly #causes = new Map<TestCase, QuarantineCause>();
  #run: Preprocess | undefined;
  #hasErrors = false;
  #excused = false;

  causeOf(test: TestCase): QuarantineCause | undefined {
    return this.#causes.get(test);
  }

  get failures(): number {
    return [...this.#causes.keys()].filter((test) => !test.ok()).length;
  }

  /** Setup and teardown projects are never quarantined, even when they are selected alone. */
  route(
    run: Preprocess,
    { entries, side, retries, withPredecessors }: QuarantineSettings,
    keepsDependencies = true,
  ): void {
    this.#run = run;
    const { config, testRun } = run;
    const needed = neededBy(config.projects);
    const projects = run.suite.suites.filter(({ title }) => !needed.has(title));
    const tests = projects.flatMap((project) => project.allTests());
    const candidates = tests.map((test) => ({
      ...listTest(test, config),
      annotations: test.annotations.map(({ type }) => type),
    }));
    const { causes, notices } = whoIsQuarantined(candidates, entries, new Date());
    const unused = twinsOverLimit(projects, config);
    const twinned = new Set(config.projects.map(ownerOfTwin).filter((name) => !unused.has(name)));
    this.notices = [...notices, ...(unused.size > 0 && causes.size > 0 ? [IN_PLACE] : [])];
    const isQuarantined = (test: TestCase): boolean => causes.has(describeTest(test, config).id);
    const lastOfUnit = new Map(
      withPredecessors ? tests.flatMap((test, index) => (isQuarantined(test) ? [[ownerOf(test), index]] : [])) : [],
    );

    for (const [index, test] of tests.entries()) {
      const { id, project } = describeTest(test, config);
      const cause = causes.get(id);
      const inTwin = ownerOfTwin(test.parent.project()) !== undefined;
      const isAtHome = inTwin === (cause !== undefined && twinned.has(project));
      const isWanted = side !== (cause ? 'skip' : 'only') || index < (lastOfUnit.get(ownerOf(test)) ?? 0);
      if (!isAtHome || !isWanted) testRun.exclude(test);
      else if (cause) {
        this.#causes.set(test, cause);
        const wanted = unused.get(project)?.retries ?? retries ?? 0;
        if (!inTwin && wanted > test.retries) setRetries(test, wanted);
      }
    }
    shareWorkerLimits(projects, config);
    const brought = projects.flatMap((project) => needsOf(project.project(), config));
    if (keepsDependencies && side !== 'only') keepDependencies(run.suite, projects, brought, config);
  }

  /** After `route`, so that a reporter which fails the run for reasons of its own has the last word. */
  async excuseFirst(): Promise<void> {
    if (this.#run && this.#causes.size > 0) await beforeReporters(this.#run.config, (result) => this.excuse(result));
  }

  onError(): void {
    this.#hasErrors = true;
  }

  onTestEnd(test: TestCase, { steps }: TestResult): void {
    const error = this.#causes.has(test) && this.#sharedTeardown(test, steps).find((step) => step.error)?.error;
    if (error)
      this.teardownErrors.add(
        `Teardown that other tests share failed after a quarantined test, which quarantine does not excuse: ${firstLine(stripVTControlCharacters(error.message ?? ''))}`,
      );
    // Playwright counts the failure towards `maxFailures` just after this, so the limit moves out of its way.
    const config = this.#run?.config;
    const isFinal = test.outcome() === 'unexpected' && test.results.length > test.retries;
    if (config && config.maxFailures > 0 && isFinal && this.#causes.has(test)) config.maxFailures++;
  }

  /** Passes a failed run if quarantined tests explain the failure and nothing else is wrong. It does so only once. */
  excuse({ status }: FullResult): { status: 'passed' } | undefined {
    if (!this.#run || this.#excused || status !== 'failed' || this.#hasErrors || this.teardownErrors.size > 0)
      return undefined;
    const { config, suite } = this.#run;
    const failsRun = (test: TestCase): boolean =>
      !test.ok() || (failsOnFlakyTests(config) && test.outcome() === 'flaky');
    const others = suite.allTests().filter((test) => !this.#causes.has(test));
    this.#excused =
      [...this.#causes.keys()].some(failsRun) && !others.some((test) => failsRun(test) || didNotRun(test));
    return this.#excused ? { status: 'passed' } : undefined;
  }

  /** Playwright files the teardown of a worker, and of a suite, under whichever test came last. */
  #sharedTeardown(test: TestCase, steps: TestStep[]): TestStep[] {
    const shared = ancestorsOf(test).filter(
      (suite) => hooksOf(suite).length > 0 && suite.allTests().some((other) => !this.#causes.has(other)),
    );
    return [...steps.filter(({ title }) => title === 'Worker Cleanup'), ...hookSteps(steps, shared, ['afterAll'])];
  }
}

function didNotRun({ results, expectedStatus }: TestCase): boolean {
  const ran = ({ status }: TestResult): boolean => markOf({ status, expectedStatus }) !== 'didNotRun';
  return expectedStatus !== 'skipped' && !results.some(ran);
}

/** By the name of its project: each twin that would double a limit on workers, where there are no locks to keep it. */
function twinsOverLimit(projects: Suite[], config: FullConfig): Map<string | undefined, FullProject | undefined> {
  const hasOwnerBeside = (twin: FullProject | undefined): boolean =>
    projects.some(({ title }) => title === ownerOfTwin(twin));
  const twins = can('locks') ? [] : projects.map((suite) => suite.project()).filter(hasOwnerBeside);
  return new Map(twins.filter((twin) => workerLimitOf(twin, config)).map((twin) => [ownerOfTwin(twin), twin]));
}

/** A project's `workers` is a promise about all of its tests, and its twin would double it. That many locks keep it. */
function shareWorkerLimits(projects: Suite[], config: FullConfig): void {
  for (const twin of projects) {
    const name = ownerOfTwin(twin.project());
    const limit = workerLimitOf(twin.project(), config);
    if (name === undefined || limit === undefined || twin.allTests().length === 0) continue;
    const tests = projects
      .filter((project) => project === twin || project.title === name)
      .flatMap((project) => project.allTests());
    const slots = new Map([...new Set(tests.map(ownerOf))].map((owner, index) => [owner, index % limit]));
    for (const test of tests) addLock(test, `kiln:${name}:${slots.get(ownerOf(test))}`);
  }
}
