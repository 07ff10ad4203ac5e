import type { TestRef } from '../results/test-ref.js';
import { type HistoryRecord, type RecordRow, type RowResult, recordedRaces } from './record.js';

export interface PastRun {
  kind: HistoryRecord['kind'];
  startedAt: number;
  /** Only when the tree was known to be clean. */
  cleanCommit?: string;
  hidesPasses?: true;
  /** Only of a search for races. */
  marginMs?: number;
}

/** One test in one run or burn-in. */
export interface Appearance {
  run: PastRun;
  result: RowResult;
  attempts: number;
  failures: number;
  lostMs: number;
  error?: string;
  /** If it lost races here: the longest delay that one of them took. */
  raceDelayMs?: number;
}

export interface TestHistory {
  /** As it was last seen. */
  test: TestRef;
  /** Oldest first. */
  sightings: Appearance[];
}

export interface History {
  tests: Map<string, TestHistory>;
  /** How many records were counted, and how many more were outages. */
  runs: number;
  outages: number;
  suiteRuns: { startedAt: number; retryPasses: number }[];
}

const OUTAGE_SHARE = 0.8;
const SMALLEST_OUTAGE = 3;
/** A few tests that all pass on retry were probably picked for it. Many are a server that blinked. */
const SMALLEST_BLINK = 10;

/** Turns records, in any order and with any duplicates, into the history of each test. */
export async function collateHistory(
  records: AsyncIterable<HistoryRecord> | Iterable<HistoryRecord>,
): Promise<History> {
  const tests = new Map<string, TestHistory & { namedAt: number }>();
  const seen = new Duplicates();
  const suiteRuns: History['suiteRuns'] = [];
  let [runs, outages] = [0, 0];
  for await (const record of records) {
    if (seen.has(record)) continue;
    seen.add(record);
    if (isOutage(record)) {
      outages++;
      continue;
    }
    runs++;
    const run: PastRun = {
      kind: record.kind,
      startedAt: Date.parse(record.startedAt),
      cleanCommit: record.dirty === false ? record.commit : undefined,
      hidesPasses: record.hidesPasses,
      marginMs: record.marginMs,
    };
    const raceDelaysMs = raceDelaysIn(record);
    if (record.kind === 'run')
      suiteRuns.push({ startedAt: run.startedAt, retryPasses: countRows(record, (row) => row[3] === 'flaky') });
    // Nearly every row is a first-time pass, and those can share one object.
    const plainPass: Appearance = { run, result: 'passed', attempts: 1, failures: 0, lostMs: 0 };
    for (const { project, file, tests: rows } of record.files) {
      for (const [id, line, titlePath, result, attempts, failures, , lostMs = 0, error] of rows) {
        let history = tests.get(id);
        if (!history) {
          history = {
            test: { id, project, file, line, title: titlePath.at(-1) ?? '', titlePath },
            sightings: [],
            namedAt: 0,
          };
          tests.set(id, history);
        }
        if (run.startedAt > history.namedAt) [history.test.line, history.namedAt] = [line, run.startedAt];
        history.sightings.push(
          result === 'passed' && attempts === 1
            ? plainPass
            : { run, result, attempts, failures, lostMs, error, raceDelayMs: raceDelaysMs.get(id) },
        );
      }
    }
  }
  for (const history of tests.values()) {
    const sightings = history.sightings.sort((a, b) => a.run.startedAt - b.run.startedAt);
    if (sightings.some(isMendedRace)) history.sightings = sightings.filter((...each) => !isMendedRace(...each));
  }
  return { tests, runs, outages, suiteRuns };
}

function raceDelaysIn(record: HistoryRecord): Map<string, number> {
  const racy = recordedRaces(record).filter(([, races]) => races.length > 0);
  return new Map(racy.map(([id, races]) => [id, Math.max(...races.map(({ delayMs }) => delayMs))]));
}

/** The test has since held under as long a delay, so those failures are of code that is gone. */
function isMendedRace({ raceDelayMs }: Appearance, index: number, sightings: Appearance[]): boolean {
  return (
    raceDelayMs !== undefined &&
    sightings.slice(index + 1).some(({ run, result }) => result === 'passed' && (run.marginMs ?? 0) >= raceDelayMs)
  );
}

/** Knows a record again by its id, and a run again in an imported report of it. */
export class Duplicates {
  readonly #ids = new Set<string>();
  readonly #fingerprints = new Set<string>();

  has({ id, fingerprint = id }: HistoryRecord): boolean {
    // Two recorded runs whose tests start in the same millisecond are still two, so one side has to be an import.
    return this.#ids.has(id) || this.#ids.has(fingerprint) || this.#fingerprints.has(id);
  }

  add({ id, fingerprint = id }: HistoryRecord): void {
    this.#ids.add(id);
    this.#fingerprints.add(fingerprint);
  }
}

/** When nearly everything fails, the cause is not in the tests. */
function isOutage(record: HistoryRecord): boolean {
  const total = record.files.reduce((sum, { tests }) => sum + tests.length, 0);
  const blinks = record.kind === 'run' && total >= SMALLEST_BLINK;
  const failing = countRows(record, (row) => row[3] === 'failed' || (blinks && row[3] === 'flaky'));
  return !record.hidesPasses && total >= SMALLEST_OUTAGE && failing >= total * OUTAGE_SHARE;
}

function countRows({ files }: HistoryRecord, matches: (row: RecordRow) => boolean): number {
  return files.reduce((total, { tests }) => total + tests.filter(matches).length, 0);
}
