import { setTimeout as sleep } from 'node:timers/promises';
import type { Frame } from '@playwright/test';
import { fieldOf } from '../../../../../lib/field-of.js';
import { withoutNumber } from '../../../../../lib/stress/request-names.js';
import { isInput, type TestStep } from '../../../../../lib/stress/trace.js';
import type { Subject, View, Viewed, ViewPlan } from '../../../../../lib/stress/views.js';
import { serverSideOf } from '../../modules.js';
import { type ServerCall, unseen } from '../delays/calls.js';
import type { Holder } from '../delays/holder.js';
import type { WatchedAttempt } from '../delays/watched-attempt.js';
import { findChanges, type InPage, viewSubjects } from './in-page.js';

/** A page does not answer while it waits for its next document, or has a dialog open. */
const ANSWER_MS = 2000;
const MAX_OWN_SELECTORS = 12;
/** A line that runs more often is a loop that polls. */
const MAX_VIEWS = 24;

/** Carries out a `ViewPlan` in one attempt. */
export class Viewer {
  viewed: Viewed | undefined;
  readonly #plan: ViewPlan;
  readonly #holder: Holder;
  readonly #views: View[] = [];
  /** Those of the test's steps so far, latest first. */
  readonly #selectors: string[] = [];
  readonly #attempt: WatchedAttempt;
  /** Of the step that is underway and of the last input before it, each from the test's own line inwards. */
  readonly #stacks: Record<'own' | 'input', string[]> = { own: [], input: [] };

  constructor(plan: ViewPlan, attempt: WatchedAttempt, holder: Holder) {
    this.#attempt = attempt;
    this.#plan = plan;
    this.#holder = holder;
  }

  async beforeStep(step: TestStep, { target, params, origin }: ServerCall): Promise<void> {
    this.#stacks.own = origin?.stack.map((frame) => this.#attempt.nameOf(frame)).reverse() ?? [];
    const [frame, selector, plan] = [frameOf(target), fieldOf(params, 'selector'), this.#plan];
    const own = typeof selector === 'string' ? selector : undefined;
    if (own) this.#selectors.unshift(own);
    if (!frame) return;
    // The step's own selector may have data that is new in each run.
    const selectors = plan.subjects?.map(
      (each) => (each.role === 'target' && step.name !== plan.cause && own) || each.selector,
    );
    const view = async (when: View['when']): Promise<void> => {
      const subjects = selectors && (await inPage(frame, viewSubjects, selectors));
      this.#views.push({
        when,
        step: step.name,
        caller: step.caller,
        url: frame.page().url(),
        subjects: subjects ?? [],
      });
    };
    if (step.name === plan.cause) await this.#holder.keepDuring(() => view('beforeCause'));
    if (step.name === plan.step) await this.#viewStep(frame, own, view);
    else if (this.#isAnotherTurn(step)) await this.#holder.settle().then(() => view('released'));
    if (isInput(step)) this.#stacks.input = this.#stacks.own;
  }

  /** A wait before this line would run before each of its turns. A run with nothing late shows those. */
  #isAnotherTurn({ name }: TestStep): boolean {
    const isSameLine = withoutNumber(name) === withoutNumber(this.#plan.step);
    return isSameLine && !this.#holder.releasesForTest && this.#views.length < MAX_VIEWS;
  }

  async #viewStep(frame: Frame, own: string | undefined, view: (when: View['when']) => Promise<void>): Promise<void> {
    const near = [...new Set(this.#selectors)].slice(0, MAX_OWN_SELECTORS);
    const { subjects } = this.#plan;
    await this.#holder.keepDuring(async () => {
      await view('held');
      await this.#holder.settle();
      await view('held');
      if (!subjects) await inPage(frame, findChanges, { near, names: false });
    });
    this.#holder.releaseAll();
    await this.#holder.settle();
    await this.#holder.keepDuring(async () => {
      await view('released');
      const context = frame.page().context();
      const hasOnePage = (context.browser()?.contexts() ?? [context]).flatMap((each) => each.pages()).length === 1;
      const { own: stack, input } = this.#stacks;
      // Two turns of one loop part only at the step's own line, and -1 leaves just that.
      const lines = stack.slice(stack.findIndex((line, at) => line !== input[at])).reverse();
      const viewed = subjects ?? (await subjectsIn(frame, own, near));
      this.viewed = { subjects: viewed, views: this.#views, lines, hasOnePage };
    });
  }
}

async function subjectsIn(frame: Frame, own: string | undefined, near: string[]): Promise<Subject[]> {
  const { focus, changed = [] } = (await inPage(frame, findChanges, { near, names: true })) ?? {};
  // The test's own selector for the focused element reads better than a new one.
  const ownViews = (await inPage(frame, viewSubjects, near)) ?? [];
  const focused = near.find((_, at) => ownViews[at]?.isFocused) ?? focus;
  // Only the test's own locator leads into a child frame.
  const others = frame.parentFrame() ? [] : [focused, ...near, ...changed];
  const selectors = new Set([own, ...others].flatMap((each) => each ?? []));
  return [...selectors].map((selector) => ({
    selector,
    code: String(frame.locator(selector)),
    role: selector === own ? 'target' : selector === focused ? 'focus' : 'other',
  }));
}

/** Of a page, a frame or an element. */
function frameOf(target: unknown): Frame | undefined {
  const isFrame = (owner: unknown): owner is Frame => fieldOf(owner, '_type') === 'Frame';
  return [target, fieldOf(target, '_mainFrame'), fieldOf(target, '_parent')].find(isFrame);
}

/** Nothing if the page does not answer, or its browser is a remote one. */
function inPage<Argument, Value>(
  frame: Frame,
  code: InPage<Argument, Value>,
  argument: Argument,
): Promise<Value | undefined> {
  const run = async (): Promise<Value | undefined> => {
    const root = serverSideOf(await unseen(frame, () => frame.evaluateHandle('document')));
    const value: Value | 'error:notconnected' = await Object(root).evaluateInUtility(code, argument);
    return value === 'error:notconnected' ? undefined : value;
  };
  return Promise.race([run().catch(() => undefined), sleep(ANSWER_MS, undefined, { ref: false })]);
}
