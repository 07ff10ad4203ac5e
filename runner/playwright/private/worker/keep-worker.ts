// Playwright ends a worker after a failure. This has it go on instead, once the failure has had its hooks and artifacts.
import type { TestInfo } from '@playwright/test';
import { fieldOf } from '../../../../lib/field-of.js';

/** Follows the worker's messages for one attempt. Where Playwright is built differently, the worker ends as always. */
export class WorkerKeeper {
  /** The runner has been told that the failure was expected. */
  isKept = false;
  readonly #info: TestInfo;
  readonly #leavesNoPage: () => boolean;
  #afterHooksId: unknown;
  #wasAsked = false;

  constructor(info: TestInfo, leavesNoPage: () => boolean) {
    this.#info = info;
    this.#leavesNoPage = leavesNoPage;
  }

  hear(event: unknown, params: unknown): void {
    const [id, title] = [fieldOf(params, 'stepId'), fieldOf(params, 'title')];
    const isOwnStep = event === 'stepBegin' && !fieldOf(params, 'parentStepId');
    if (isOwnStep && title === 'After Hooks') this.#afterHooksId = id;
    if (event === 'stepEnd' && id === this.#afterHooksId) this.#denyFailureOnce();
    // It is ending for another reason, such as an error that nothing caught.
    if (isOwnStep && title === 'Worker Cleanup') this.#wasAsked = false;
    if (event === 'testEnd' && this.#wasAsked) this.isKept = Reflect.set(Object(params), 'expectedStatus', 'failed');
  }

  /** Playwright asks next whether to end the worker. A test that timed out may still be running, so its worker does end. */
  #denyFailureOnce(): void {
    const info = this.#info;
    if (info.status !== 'failed' || info.expectedStatus !== 'passed' || !this.#leavesNoPage()) return;
    Reflect.set(info, '_isFailure', () => {
      this.#wasAsked = Reflect.deleteProperty(info, '_isFailure');
      return false;
    });
  }
}
