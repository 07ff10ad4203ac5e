import { type Attempt, isFailure } from '../../../lib/results/attempt.js';
import type { TestRecord } from '../../../lib/results/suite-result.js';
import { refOf } from '../../../lib/results/test-ref.js';
import type { Call } from '../../call/call.js';
import type { FromRun } from '../channels/run-channel.js';

const MAX_KEPT_CHARACTERS = 25_000_000;

/** The tests of one Playwright run. Turns messages about them into the caller's events. */
export class TestLog {
  readonly #records = new Map<string, TestRecord>();
  readonly #call: Call;
  readonly #keep: 'all' | 'dependencies';
  #keptCharacters = 0;

  /** A burn-in keeps the attempts of selected tests in its ledger, and only those of dependencies here. */
  constructor(call: Call, keep: 'all' | 'dependencies') {
    this.#keep = keep;
    this.#call = call;
  }

  get records(): TestRecord[] {
    return [...this.#records.values()];
  }

  begin(tests: FromRun['begin']): void {
    for (const { repeats, ...test } of tests) this.#records.set(test.id, { test, repeats, attempts: [] });
  }

  beginAttempt({ testId, ...which }: FromRun['attemptBegin']): void {
    const record = this.#records.get(testId);
    if (record) this.#call.emit({ type: 'attemptBegin', test: refOf(record.test), ...which });
  }

  endAttempt({ testId, attempt }: FromRun['attemptEnd']): void {
    const record = this.#records.get(testId);
    if (!record) return;
    if (this.#keep === 'all' || record.test.dependency) record.attempts.push(this.#withinRoom(attempt));
    this.#call.emit({ type: 'attemptEnd', test: refOf(record.test), attempt });
  }

  /** Failures may go on for as long again, since theirs is the output that people read. */
  #withinRoom(attempt: Attempt): Attempt {
    const { stdout, stderr, attachments } = attempt;
    const size = attachments.reduce((total, { body = '' }) => total + body.length, stdout.length + stderr.length);
    if (size === 0 || this.#keptCharacters + size <= MAX_KEPT_CHARACTERS * (isFailure(attempt) ? 2 : 1)) {
      this.#keptCharacters += size;
      return attempt;
    }
    this.#call.addNotice(
      'Tests printed and attached more than a result holds, so later attempts are kept without that.',
    );
    return { ...attempt, stdout: '', stderr: '', attachments: attachments.map(({ body: _, ...rest }) => rest) };
  }

  isDependency(testId: string): boolean {
    return this.#records.get(testId)?.test.dependency ?? false;
  }
}
