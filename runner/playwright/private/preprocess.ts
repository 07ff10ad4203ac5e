// A reporter's `preprocess` hook, for a Playwright before 1.62, which has none. It follows the task that loads the tests.
import type { FullConfig, Suite, TestCase } from '@playwright/test/reporter';
import { fieldOf } from '../../../lib/field-of.js';
import type { PrivateConfig, PrivateProject } from './config.js';
import { isBefore } from './modules.js';
import { detach, keepTests, setEntries } from './suites.js';

export interface Preprocess {
  config: FullConfig;
  suite: Suite;
  testRun: { exclude(test: TestCase): void; skipSharding(): void };
}

interface Hook {
  preprocess(loaded: Preprocess): unknown;
  takesShard: boolean;
}

/** Playwright's own `TestRun`. Before 1.60 the command line's settings are in its config, and from then in `options`. */
interface TaskContext {
  config: PrivateConfig & { lastFailedTestIdMatcher?: (id: string) => boolean; postShardTestFilters?: TestFilter[] };
  options?: { lastFailedTestIds?: string[] };
  rootSuite?: Suite;
}

interface Task {
  title: string;
  setup?(context: TaskContext, ...errors: unknown[]): Promise<void>;
}

type TestFilter = (test: TestCase) => boolean;

/** The last field that a task runner sets as it is made. */
const RUNNER_FIELD = '_globalTimeoutForError';
/** With any of these, a run may have no test. */
const EMPTY_IS_FINE = ['PassWithNoTests', 'OnlyChanged', 'TestList', 'TestListInvert'];

const waiting: Hook[] = [];

/**
 * For a reporter's constructor. Playwright makes its task runner next, and exports neither it nor, in 1.60 and 1.61, its
 * class. So a setter on `Object.prototype` catches it, and is gone from then on.
 */
export function ensurePreprocess(preprocess: Hook['preprocess'], takesShard = false): void {
  if (!isBefore(62)) return;
  waiting.push({ preprocess, takesShard });
  Object.defineProperty(Object.prototype, RUNNER_FIELD, {
    configurable: true,
    set(this: { addTask(task: Task): void }, value: unknown) {
      Reflect.deleteProperty(Object.prototype, RUNNER_FIELD);
      Reflect.set(this, RUNNER_FIELD, value);
      const [hooks, addTask] = [waiting.splice(0), this.addTask.bind(this)];
      this.addTask = (task) => addTask(task.title === 'load tests' ? withHooks(task, hooks) : task);
    },
  });
}

/** As from 1.62, hooks see the suite before `--last-failed` and their own sharding, and its dependencies follow what is left. */
function withHooks(load: Task, hooks: Hook[]): Task {
  const setup: Task['setup'] = async (context, ...errors) => {
    const { config } = context.config;
    const { shard } = config;
    const failedLast = takeLastFailedFilter(context);
    if (hooks.some(({ takesShard }) => takesShard)) config.shard = null;
    try {
      await load.setup?.(context, ...errors);
    } finally {
      config.shard = shard;
    }
    const suite = context.rootSuite;
    if (!suite) return;
    const dependencies = neededAmong(suite.suites, suite.suites, context.config);
    for (const { preprocess } of hooks)
      await preprocess({ config, suite, testRun: { exclude: detach, skipSharding() {} } });
    const selected = suite.suites.filter(
      (each) => !dependencies.includes(each) && (!failedLast || keepTests(each, failedLast)),
    );
    setEntries(suite, [...neededAmong(dependencies, selected, context.config), ...selected]);
    if (suite.allTests().length === 0 && !shard && !mayBeEmpty(context)) throw new Error('No tests found');
  };
  return { ...load, setup };
}

function takeLastFailedFilter({ config, options }: TaskContext): TestFilter | undefined {
  const [matches, ids] = [config.lastFailedTestIdMatcher, new Set(options?.lastFailedTestIds?.splice(0))];
  config.lastFailedTestIdMatcher = undefined;
  if (matches) return ({ id }) => matches(id);
  return ids.size > 0 ? ({ id }) => ids.has(id) : config.postShardTestFilters?.pop();
}

/** Those of `candidates` that are the setup or teardown of any of `suites`, directly or not. */
function neededAmong(candidates: Suite[], suites: Suite[], { projects }: PrivateConfig): Suite[] {
  const needsOf = ({ deps, teardown }: PrivateProject): PrivateProject[] =>
    [...deps, ...(teardown ? [teardown] : [])].flatMap((need) => [need, ...needsOf(need)]);
  const needed = projects.filter(({ project }) => suites.some((suite) => suite.project() === project)).flatMap(needsOf);
  return candidates.filter((suite) => needed.some(({ project }) => project === suite.project()));
}

function mayBeEmpty({ config, options }: TaskContext): boolean {
  const inOptions = (name: string): unknown =>
    fieldOf(
      options,
      name.replace(/^./, (first) => first.toLowerCase()),
    );
  return EMPTY_IS_FINE.some((name) => fieldOf(config, `cli${name}`) || inOptions(name));
}
