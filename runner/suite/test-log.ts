import { type Attempt, isFailure } from '../../lib/results/attempt.js';
import type { TestRecord } from '../../lib/results/suite-result.js';
import { refOf } from '../../lib/results/test-ref.js';
import type { Journal } from '../journal.js';
import type { Report } from '../playwright/messages.js';

const MAX_KEPT_CHARACTERS = 25_000_000;

/** The tests of one Playwright run. Turns reports about them into the caller's events. */
export class TestLog {
  readonly #records = new Map<string, TestRecord>();
  readonly #journal: Journal;
  #keptCharacters = 0;

  constructor(journal: Journal) {
    this.#journal = journal;
  }

  get records(): TestRecord[] {
    return [...this.#records.values()];
  }

  /** A burn-in keeps the attempts of selected tests in its ledger, and only those of dependencies here. */
  add(report: Report, keep: 'all' | 'dependencies'): void {
    if (report.type === 'begin') {
      for (const { repeats, ...test } of report.tests) this.#records.set(test.id, { test, repeats, attempts: [] });
    }
    if (report.type !== 'attemptBegin' && report.type !== 'attemptEnd') return;
    const record = this.#records.get(report.testId);
    if (!record) return;
    const test = refOf(record.test);
    if (report.type === 'attemptBegin') {
      this.#journal.emit({ type: 'attemptBegin', test, retry: report.retry, repeatEachIndex: report.repeatEachIndex });
      return;
    }
    if (keep === 'all' || record.test.dependency) record.attempts.push(this.#withinRoom(report.attempt));
    this.#journal.emit({ type: 'attemptEnd', test, attempt: report.attempt });
  }

  /** Failures may go on for as long again, since theirs is the output that people read. */
  #withinRoom(attempt: Attempt): Attempt {
    const { stdout, stderr, attachments } = attempt;
    const size = attachments.reduce((total, { body = '' }) => total + body.length, stdout.length + stderr.length);
    if (size === 0 || this.#keptCharacters + size <= MAX_KEPT_CHARACTERS * (isFailure(attempt) ? 2 : 1)) {
      this.#keptCharacters += size;
      return attempt;
    }
    this.#journal.addNotice(
      'Tests printed and attached more than a result holds, so later attempts are kept without that.',
    );
    return { ...attempt, stdout: '', stderr: '', attachments: attachments.map(({ body: _, ...rest }) => rest) };
  }

  isDependency(testId: string): boolean {
    return this.#records.get(testId)?.test.dependency ?? false;
  }
}
