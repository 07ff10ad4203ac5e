import type { FailureGroup } from '../results/attempt.js';
import { type Attempt, failureOf } from '../results/attempt.js';
import { errorSignature } from '../results/error-signature.js';

/** Failed attempts, of which only the first with each error is kept. */
export class FailurePile {
  count = 0;
  readonly #groups = new Map<string, FailureGroup>();

  add(attempt: Attempt): void {
    this.#addGroup({ count: 1, error: failureOf(attempt), attempt });
  }

  /** Commonest first. */
  static of(failures: Attempt[]): FailureGroup[] {
    return FailurePile.merge(failures.map((attempt) => ({ count: 1, error: failureOf(attempt), attempt })));
  }

  /** The groups of several piles together, commonest first. */
  static groupsOf(piles: FailurePile[]): FailureGroup[] {
    return FailurePile.merge(piles.flatMap((pile) => [...pile.#groups.values()]));
  }

  /** Joins the groups that share an error, commonest first. */
  static merge(groups: FailureGroup[]): FailureGroup[] {
    const all = new FailurePile();
    for (const group of groups) all.#addGroup(group);
    return [...all.#groups.values()].sort((a, b) => b.count - a.count);
  }

  #addGroup(group: FailureGroup): void {
    const signature = errorSignature(group.error);
    const known = this.#groups.get(signature);
    this.#groups.set(signature, known ? { ...known, count: known.count + group.count } : group);
    this.count += group.count;
  }
}
