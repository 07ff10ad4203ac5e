import { OutOfTime } from '../../../lib/experiments/inquiry.js';
import type { Reading } from '../../../lib/repairs/reading.js';
import type { PackedRunBag } from '../../../lib/testing/bags/run-bag.js';
import { type Call, callWithin } from '../../call/call.js';
import type { Usage } from '../../playwright/channels/run-channel.js';
import { type Texts, withDraft } from '../../playwright/start/with-draft.js';
import { LaneQueue } from '../experiments/lane-queue.js';
import { Testbed, type TestbedPlan } from '../testbed.js';
import { Turns } from '../turns.js';
import { troubleIn } from './draft-lanes.js';
import type { SuiteFiles } from './suite-files.js';
import { argsForUsers, usersSelection, type Workshop } from './workshop.js';

interface Staged {
  /** Nothing if set-up failed. */
  queue?: LaneQueue;
  trouble(): string | undefined;
  close(): Promise<void>;
}

/**
 * One stage for all trials of a call, with every test that uses the files under repair, whatever the filters were. It is
 * set up again only for a file that it did not have, or for an edit of code that set-up loads.
 */
export class FixWorkshop implements Workshop {
  readonly call: Call;
  readonly files: SuiteFiles;
  readonly #plan: TestbedPlan;
  readonly #bag: PackedRunBag;
  readonly #specs: string[];
  readonly #wanted: Set<string>;
  readonly #usages = new Map<string, Usage>();
  readonly #turns = new Turns();
  #staged: Promise<Staged> | undefined;

  /** `specs` are those of the racy tests, and `edited` the files that their repairs are likely to be in. */
  constructor(
    plan: TestbedPlan,
    bag: PackedRunBag,
    call: Call,
    files: SuiteFiles,
    { specs, edited }: Record<'specs' | 'edited', string[]>,
  ) {
    this.call = call;
    this.files = files;
    this.#plan = plan;
    this.#bag = bag;
    this.#specs = specs;
    this.#wanted = new Set([...specs, ...edited]);
  }

  async usageOf(file: string): Promise<Usage | string> {
    if (!this.#wanted.has(file))
      await this.#turns.alone(async () => {
        if (!this.#wanted.has(file)) await this.close();
        this.#wanted.add(file);
      });
    const known = (): Usage | string => this.#usages.get(file) ?? 'Kiln could not list the tests that may reach it.';
    return this.#usages.get(file) ?? this.withStage([], async () => known());
  }

  async withStage<Value>(_: string[], work: (queue: LaneQueue) => Promise<Value>): Promise<Value | string> {
    const value = await this.#turns.together(async () => {
      this.#staged ??= this.#setUp({});
      const { queue, trouble } = await this.#staged;
      try {
        const done = trouble() ?? (queue ? await work(queue) : 'the suite could not be set up again.');
        return trouble() ?? done;
      } catch (error) {
        return (error instanceof OutOfTime && trouble()) || Promise.reject(error);
      }
    });
    if (this.call.isStopping) throw new OutOfTime();
    return value;
  }

  trySetUp(texts: Texts): Promise<Reading[] | string> {
    return this.#turns.alone(async () => {
      await this.close();
      const { value: trouble, readings } = await withDraft(this.#plan.workspace, texts, async (added) => {
        const staged = await this.#setUp(added);
        await staged.close();
        return staged.trouble();
      });
      if (this.call.isStopping) throw new OutOfTime();
      return trouble ?? readings;
    });
  }

  async close(): Promise<void> {
    const staged = this.#staged;
    this.#staged = undefined;
    await (await staged)?.close();
  }

  async #setUp(added: Record<string, string>): Promise<Staged> {
    const { workspace } = this.#plan;
    const files = [...this.#wanted];
    const paths = files.map((file) => this.files.pathOf(file));
    const plan = {
      ...this.#plan,
      workspace: { ...workspace, env: { ...workspace.env, ...added } },
      args: argsForUsers(
        this.#plan,
        paths,
        files.every((file) => this.#specs.includes(file)),
      ),
      filters: [],
      selection: usersSelection(paths),
      // The budget is the outer call's to keep, and a global timeout is meant for one run.
      limits: { globalTimeoutMs: 0 },
      history: false,
    };
    const { call, close } = callWithin(this.call);
    const testbed = await Testbed.open(plan, this.#bag, call, 'repair');
    const executor = await testbed?.setUp({ startsLanes: false });
    const usage = testbed?.usage;
    if (usage && !added.KILN_DRAFT) for (const file of files) this.#usages.set(file, this.#usages.get(file) ?? usage);
    return {
      queue: testbed && executor && new LaneQueue(testbed, executor),
      trouble: () => troubleIn(call.findings),
      close: async () => {
        await testbed?.close();
        await testbed?.keep([]);
        close();
      },
    };
  }
}
