import { type Attempt, markOf } from '../results/attempt.js';
import type { BurnInTest, Claim } from '../results/burn-in-result.js';
import { type Division, partOf } from './claim.js';
import type { Origin, WarmFailure } from './evidence.js';
import { type Batch, type Unit, unitsOf } from './plan.js';
import { Position } from './position.js';
import { type Member, type TimeSpent, UnitAccount } from './unit-account.js';

/** A batch as the scheduler asks for it. */
export interface Order {
  rounds: Unit[][];
  replay?: boolean;
  /** What a replay is of, if that is a test's failure. */
  suspect?: WarmFailure;
}

interface OpenBatch {
  order: Order;
  /** For each round, the tests that have not reported. */
  awaited: Set<Member>[];
  workers: Map<number, { firstRound: number; position: Position }>;
  /** The latest failure of the batch in a reused worker, or after one. */
  suspect?: WarmFailure;
  /** The tests that had failed, here or elsewhere, before their next attempt in this batch began. */
  hasSeenFail: Set<Member>;
}

/** The whole state of a burn-in: a fold over its batches and their attempts, with no clock and no process. */
export class Ledger {
  readonly claim: Claim;
  readonly division: Division;
  readonly accounts: UnitAccount[];
  readonly #accountOfUnit = new Map<Unit, UnitAccount>();
  readonly #byTestId = new Map<string, { account: UnitAccount; member: Member }>();
  readonly #open = new Map<Batch, OpenBatch>();
  /** It starts from a guess, which only sizes the first batches. */
  readonly #pace: TimeSpent = { attempts: 1, ms: 500 };
  readonly #start = new Position();
  readonly #suspects = new Map<Position, WarmFailure>();

  constructor(units: Unit[], claim: Claim, division: Division = {}) {
    this.claim = claim;
    this.division = division;
    this.accounts = units.map((unit) => new UnitAccount(unit, partOf(claim, unit, division), this.#pace, division));
    for (const account of this.accounts) {
      this.#accountOfUnit.set(account.unit, account);
      for (const member of account.members) this.#byTestId.set(member.test.id, { account, member });
    }
  }

  get running(): Batch[] {
    return [...this.#open.keys()];
  }

  /** Above every repeat index that it has given out. */
  get nextIndex(): number {
    return this.accounts.reduce((most, { nextIndex }) => Math.max(most, nextIndex), this.division.firstIndex ?? 0);
  }

  isReplaying(suspect: WarmFailure): boolean {
    return [...this.#open.values()].some(({ order }) => order.suspect === suspect);
  }

  /** False when every test in the batch got its verdict meanwhile. */
  isUseful(batch: Batch): boolean {
    return this.#accountsOf(unitsOf(batch)).some((account) => account.needed > 0 || account.openSuspects.length > 0);
  }

  open(order: Order, lane: number): Batch {
    const { replay = false } = order;
    if (order.suspect) order.suspect.replays++;
    const accounts = order.rounds.map((units) => this.#accountsOf(units));
    const rounds = accounts.map((round) =>
      round.map((account) => ({ unit: account.unit, repeatEachIndex: account.takeIndex(replay) })),
    );
    const awaited = accounts.map((round) => new Set(replay ? [] : round.flatMap((account) => account.members)));
    for (const [round, members] of awaited.entries()) for (const member of members) promise(member, round, 1);
    const batch = { lane, rounds, replay };
    const failed = accounts[0]?.flatMap(({ members }) => members.filter(({ evidence }) => evidence.hasFailed));
    this.#open.set(batch, { order, awaited, workers: new Map(), hasSeenFail: new Set(failed) });
    return batch;
  }

  record(batch: Batch, round: number, testId: string, attempt: Attempt): void {
    const open = this.#open.get(batch);
    const known = this.#byTestId.get(testId);
    if (!open || !known || attempt.status === 'interrupted') return;
    this.#pace.attempts++;
    this.#pace.ms += attempt.durationMs;
    if (open.awaited[round]?.delete(known.member)) promise(known.member, round, -1);
    const { evidence } = known.member;
    const isAfterFailure = open.hasSeenFail.has(known.member);
    evidence.record(attempt, { replay: batch.replay, isAfterFailure, ...this.#place(open, round, testId, attempt) });
    if (evidence.hasFailed) open.hasSeenFail.add(known.member);
  }

  /** For an attempt that plain Playwright ran, in no batch. */
  recordFresh(testId: string, attempt: Attempt): void {
    if (attempt.status !== 'interrupted')
      this.#byTestId.get(testId)?.member.evidence.record(attempt, { fresh: true, replay: false, isAfterFailure: true });
  }

  trustsReuse(batch: Batch): boolean {
    return this.#accountsOf(unitsOf(batch)).some((account) => !account.spoiltWorker);
  }

  /** Drops the warm runs of the batch's units, and gives them fresh workers from now on. */
  distrustReuse(batch: Batch): void {
    for (const account of this.#accountsOf(unitsOf(batch))) account.spoiltWorker = true;
  }

  /** Takes back whatever the batch did not get to. */
  close(batch: Batch): void {
    for (const [round, members] of this.#open.get(batch)?.awaited.entries() ?? []) {
      for (const member of members) promise(member, round, -1);
      for (const { unit, repeatEachIndex } of batch.rounds[round] ?? []) {
        const account = this.#accountOfUnit.get(unit);
        if (account?.members.every((member) => members.has(member))) account.returnIndex(repeatEachIndex);
      }
    }
    this.#open.delete(batch);
  }

  results(): BurnInTest[] {
    // With more shards than runs, some have nothing to say of a test.
    return this.accounts.flatMap((account) => (account.claim.runs > 0 ? account.results() : []));
  }

  // Freshness is observed, never assumed: it comes from which worker ran what.
  #place(open: OpenBatch, round: number, testId: string, attempt: Attempt): Pick<Origin, 'fresh' | 'suspect'> {
    // The rest of a unit runs in a new worker after a failure, and may fail for want of what the old one had.
    const { suspect: earlier } = open;
    const cause =
      earlier && this.#byTestId.get(earlier.testId)?.account === this.#byTestId.get(testId)?.account
        ? earlier
        : undefined;
    const start = cause
      ? { firstRound: -1, position: cause.position.afterFailure }
      : { firstRound: round, position: this.#start };
    const worker = open.workers.get(attempt.workerIndex) ?? start;
    const position = worker.position.after(testId);
    if (attempt.workerIndex >= 0) open.workers.set(attempt.workerIndex, { ...worker, position });
    if (worker.firstRound === round) return { fresh: true };

    const mark = markOf(attempt);
    if (mark === 'pass') position.passes++;
    if (mark !== 'fail') return { fresh: false };
    // Stress may fail a test at one position as surely as state does. Replays are plain, and tell the two apart.
    if (!attempt.stress) position.failures++;
    open.suspect = this.#suspects.get(position) ?? {
      position,
      testId: cause?.testId ?? testId,
      rounds: open.order.rounds.slice(0, round + 1),
      replays: 0,
    };
    this.#suspects.set(position, open.suspect);
    return { fresh: false, suspect: open.suspect };
  }

  #accountsOf(units: Unit[]): UnitAccount[] {
    return units.flatMap((unit) => this.#accountOfUnit.get(unit) ?? []);
  }
}

function promise(member: Member, round: number, change: 1 | -1): void {
  member.promised += change;
  if (round === 0) member.promisedFresh += change;
}
