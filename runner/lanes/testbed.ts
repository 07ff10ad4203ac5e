import type { Unit } from '../../lib/burn-in/plan.js';
import type { Invocation } from '../../lib/burn-in/reproduce.js';
import type { Contents } from '../../lib/history/record.js';
import type { Retention } from '../../lib/history/store.js';
import { KilnError, messageOf } from '../../lib/kiln-error.js';
import type { FailureGroup } from '../../lib/results/attempt.js';
import { type Attempt, isFailure } from '../../lib/results/attempt.js';
import { firstLine } from '../../lib/results/error-signature.js';
import type { ListedTest } from '../../lib/results/suite-result.js';
import type { PackedRunBag } from '../../lib/testing/bags/run-bag.js';
import { Artifacts } from '../call/artifacts.js';
import type { Call } from '../call/call.js';
import { type LimitPlan, Limits } from '../call/limits.js';
import { LoadWatch } from '../call/load-watch.js';
import { OutageWatch } from '../call/outage-watch.js';
import { Recorder } from '../call/recorder.js';
import type { Usage } from '../playwright/channels/run-channel.js';
import { withServerClock } from '../playwright/server-clock/server-clock.js';
import type { Launch, SuitePlan } from '../playwright/start/playwright-process.js';
import type { TestLog } from '../playwright/start/test-log.js';
import { Executor } from './executor.js';
import { LanePool } from './lane-pool.js';
import { reportDependencies } from './report-dependencies.js';
import { Stage } from './stage.js';

export interface TestbedPlan extends SuitePlan {
  /** How many lanes, if that is known without the config. */
  lanes?: number;
  /** The user's positional filters. */
  filters: string[];
  limits: LimitPlan;
  history?: boolean | Retention;
  /** What `args` would be with no filter but for projects. */
  unfilteredArgs: string[];
  /** For commands that repeat a failure. */
  invocation: Invocation;
  /** Its servers may have to share a test's moved clock. */
  triesDates?: boolean;
}

export type Tried = { failureGroups: FailureGroup[]; races?: unknown[] };
type ContentsOf<Test> = (tests: Test[]) => Contents;

const KEPT_OUT = ' The tests that failed are kept out of the history.';

/** Where a burn-in, a search for races or a diagnosis runs tests: a stage, which can be set up again, and its lanes. */
export class Testbed {
  readonly plan: TestbedPlan;
  readonly call: Call;
  readonly outages: OutageWatch;
  readonly limits: Limits;
  /** The selected tests. Until the stage holds, each is a unit of its own. */
  units: Unit[] = [];
  /** False once this Playwright has turned out not to allow them. */
  hasLanes = true;
  readonly #artifacts: Artifacts;
  readonly #recorder: Recorder;
  readonly #load: LoadWatch;
  readonly #bag: PackedRunBag;
  readonly #work: string;
  readonly #setupFailures: Attempt[] = [];
  #stage: Stage | undefined;
  #pool: LanePool | undefined;
  #executor: Executor | undefined;

  /** Nothing if the call cannot go on. `work` is what messages call it. */
  static async open(plan: TestbedPlan, bag: PackedRunBag, call: Call, work: string): Promise<Testbed | undefined> {
    if (call.isStopping) return undefined;
    const artifacts = await Artifacts.create(plan.workspace.configDir).catch((error: unknown) =>
      call.fail({
        message: `Kiln needs to write to .kiln/ beside the config or to the temporary folder, and cannot: ${messageOf(error)}`,
      }),
    );
    return artifacts ? new Testbed(plan, bag, call, artifacts, work) : undefined;
  }

  private constructor(plan: TestbedPlan, bag: PackedRunBag, call: Call, artifacts: Artifacts, work: string) {
    this.plan = plan;
    this.call = call;
    this.outages = new OutageWatch(call);
    this.limits = new Limits(plan.limits, call, work);
    this.#recorder = new Recorder(plan.workspace.configDir, plan.workspace.env, plan.history ?? false);
    this.#load = new LoadWatch(call, plan.workspace.env);
    this.#artifacts = artifacts;
    this.#bag = bag;
    this.#work = work;
    call.onStop(() => this.#executor?.stop());
    call.onForce(() => this.#pool?.close());
  }

  /** Of the stage that is up. */
  get executor(): Executor | undefined {
    return this.#executor;
  }

  /** Does some work, and then tears down whatever it has set up. */
  async use(work: () => Promise<void>): Promise<void> {
    try {
      await work();
    } catch (error) {
      if (error instanceof KilnError) throw error;
      this.call.fail({ message: `The ${this.#work} broke off: ${messageOf(error)}` });
    } finally {
      if (this.#executor && !this.#executor.lacks.has('lanes')) this.limits.finish();
      await this.close();
    }
  }

  async close(): Promise<void> {
    await Promise.all([this.#pool?.close(), this.#tearDown()]);
  }

  /** Tears down any stage, and sets up a new one. Nothing if no test can run on it. */
  async setUp({ startsLanes = true } = {}): Promise<Executor | undefined> {
    await this.#tearDown();
    return this.#artifacts.keepThrough(() => this.#stageAnew(startsLanes));
  }

  /** For a question that the call can do without. Some set-up works only once, so its failure is a notice. */
  async setUpAgain(): Promise<Executor | undefined> {
    const { call, units } = this;
    if (!this.#executor || call.isStopping) return undefined;
    call.addNotice('Running the servers and set-up again, to see whether a failure is their doing.');
    await this.#tearDown();
    const { value: executor, errors } = await call.holdingErrors(() => this.setUp());
    this.units = units;
    if (executor || call.isStopping) for (const error of errors) call.addError(error);
    else if (errors[0]) call.addNotice(`Set-up could not be run again: ${firstLine(errors[0].message)}`);
    return executor;
  }

  async #stageAnew(startsLanes: boolean): Promise<Executor | undefined> {
    const { plan, call } = this;
    if (call.isStopping || call.hasErrors || !this.hasLanes) return undefined;
    const stage = new Stage(this.launch('stage', 1), call, this.outages, {
      begin: (tests) => this.expect(tests),
      globalTimeout: (ms) => plan.limits.globalTimeoutMs ?? this.limits.limitTo(ms),
    });
    this.#stage = stage;
    // Lanes take as long to load as the stage does, so they start as soon as their number is known.
    const size = plan.lanes ?? (await stage.workers);
    if (size !== undefined) this.#pool ??= await LanePool.open(size, plan.workspace, { startsLanes });
    const staged = await stage.staged;
    if (!this.#pool || !staged) return this.#tearDown();
    this.units = staged.units;
    this.outages.arm();
    const { lacks = [] } = stage.playwright.said.configured ?? {};
    const held = { ...staged, lacks, log: stage.log, outputDir: this.#artifacts.folder };
    this.#executor = new Executor(call, this.#pool, held);
    return this.#executor;
  }

  /** For a selection by changes that have no base. */
  get usage(): Usage | undefined {
    return this.#stage?.playwright.said.usage;
  }

  launch(role: Launch['role'], repeats: number): Launch {
    const args = [...this.plan.args, `--output=${this.#artifacts.folder}`, `--repeat-each=${repeats}`];
    const { workspace, triesDates } = this.plan;
    const env = triesDates ? withServerClock(workspace.env, `${this.#artifacts.folder}-clock`) : workspace.env;
    return { ...this.plan, workspace: { ...workspace, env }, role, args, briefing: { runBag: this.#bag.packed } };
  }

  /** So that a call which never gets to its lanes still names its tests. */
  expect(tests: ListedTest[]): void {
    const selected = tests.filter((test) => !test.dependency);
    this.units = selected.map((test) => ({ tests: [test], projectIndex: 0, workerKey: '', locks: [] }));
  }

  /** Whether an attempt says anything of its test. It does not if it met an outage, or failed after the order to stop. */
  async admits(attempt: Attempt, { staged } = { staged: true }): Promise<boolean> {
    if (!isFailure(attempt)) this.#artifacts.discard(attempt);
    else if (this.call.isStopping) return false;
    else this.#artifacts.noteFailure(attempt);
    return !(await this.outages.check(attempt, { staged }));
  }

  reportDependencies({ records }: TestLog): void {
    this.#setupFailures.push(...reportDependencies(records, this.plan.filters, this.call, this.outages));
  }

  /** Keeps the artifacts of failures, and no others. With `contentsOf`, it adds the tests to the history. */
  async keep<Test extends Tried>(tests: Test[], contentsOf?: ContentsOf<Test>): Promise<void> {
    const failures = tests.flatMap(({ failureGroups }) => failureGroups.map(({ attempt }) => attempt));
    await this.#artifacts.keepOnly([...failures, ...this.#setupFailures]);
    // A race is proved in turns with runs that pass, under whatever load there is.
    const believed = tests.filter(({ failureGroups, races }) => failureGroups.length === 0 || races?.length);
    const isOverloaded = this.#load.report(contentsOf && believed.length < tests.length ? KEPT_OUT : '');
    if (contentsOf && !this.outages.found)
      await this.#recorder.save(contentsOf(isOverloaded ? believed : tests), this.call.addNotice);
  }

  async #tearDown(): Promise<undefined> {
    const [stage, executor] = [this.#stage, this.#executor];
    [this.#stage, this.#executor] = [undefined, undefined];
    if (!stage) return;
    await stage.release(executor?.nextWorkerIndex);
    await this.outages.settled;
    const cannotStage = 'cannotStage' in stage.playwright.said;
    if (cannotStage || executor?.lacks.has('lanes')) this.hasLanes = false;
    if (!cannotStage) this.reportDependencies(stage.log);
  }
}
