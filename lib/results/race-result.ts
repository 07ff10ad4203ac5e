import type { Counts } from '../statistics/counts.js';
import type { Schedule } from '../stress/schedule.js';
import type { Family, RaceKind } from '../stress/thing.js';
import type { Timeline } from '../stress/trace.js';
import type { FailureGroup } from './attempt.js';
import { type CallState, type Result, type StoppedBy, toResult } from './result.js';
import type { TestRef } from './test-ref.js';

/** Worst first. `flaky`: it fails at times, and no delay explains it. */
export const RACE_VERDICTS = ['racy', 'flaky', 'broken', 'inconclusive', 'held', 'skipped'] as const;
export type RaceVerdict = (typeof RACE_VERDICTS)[number];

/** A line of code, where there is one. `file` is relative to the config's folder, or for a page's script with no known source its URL's path. */
export interface Place {
  file?: string;
  line?: number;
  /** The line's text, where it is known. */
  source?: string;
  /** The function around it, with ` #2` if that has the same line twice. */
  within?: string;
}

export interface Race {
  kind: RaceKind;
  /** One sentence. */
  summary: string;
  /**
   * `name` is a request, a line of the test or of the page's code, or an event. A helper with several uses has a `caller`.
   * `exactName` keeps what `name` has a star for, as far as that was the same in a passing and a failing run.
   */
  late: Place & { name: string; caller?: Place; exactName?: string };
  /** Other things that have to be late with it, as `kind:name`. Most races have none. */
  alsoLate?: string[];
  /** The first step that must overtake the late thing for the test to fail. A pause has none, nor has a race of two requests. */
  step?: Place & { name: string; call: string; caller?: Place };
  /** In a helper, its `caller` is the line of the spec that led there. */
  failed: Place & { message: string; caller?: Place };
  /** About the least delay that fails the test. 0 if it fails with none. */
  marginMs: number;
  /** The longest delay in the proof and in `reproduce`, and what ended it sooner. */
  delayMs: number;
  schedule?: Schedule;
  /** The test often fails as it is, and this delay makes it pass. */
  cured?: true;
  /** It has an entry in `kiln.races.json`, so it does not block. */
  older?: true;
  olderBy?: 'accepted';
  /** For a test that the branch did not edit: a shell command that gives this one race an entry. */
  accept?: string;
  /** The runs of the proof, which took turns. */
  delayed: Counts;
  undelayed: Counts;
  /** Prose, or a repair that has not been proved: its code to remove starts with `- `, and to write with `+ `. */
  advice: string[];
  /** A shell command that loses the race again. */
  reproduce: string;
  timeline: { passing: Timeline; failing: Timeline };
}

/** One edit of a file of the suite. `line` is as it was before. */
export interface Repair {
  kind: 'retry' | 'listenFirst' | 'await' | 'wait' | 'sleep';
  file: string;
  line: number;
  /** What the line does after it, such as "now retries until it passes". */
  summary: string;
  /** Where the application's users can meet the race too. */
  note?: string;
}

export interface Fix {
  /** `application`: the race looks like the application's own. */
  outcome: 'mended' | 'application' | 'unmended';
  summary: string;
  repairs: Repair[];
  /** What else to know of a mended test, such as a sleep that it still has. */
  notes?: string[];
  /** Its own repairs as a unified diff, if it has any. */
  patch?: string;
  /** For a test that was not mended: what was tried or ruled out, and why. */
  tried: string[];
  /** Those that were found before any repair. */
  races: Race[];
}

/**
 * Why a failure counts against nothing. An experiment has shown that it came from: `company`, other tests in its worker;
 * `reuse`, its own earlier runs or its worker's age; `need`, the lack of earlier tests; `script`, Kiln's script in its pages;
 * `placebo`, the means of a delay; `endedEarly`, a timeout that Kiln brought forward;
 * `addsUp`, delays that are longer than the margin together; `setUp`, a session or the like that had lapsed.
 */
export type Excuse = 'company' | 'reuse' | 'need' | 'script' | 'placebo' | 'endedEarly' | 'addsUp' | 'setUp';

/** Where the search of one test stood when it was stopped. */
export interface Unfinished {
  /** It passed with each of these late. Another order may still follow. */
  cleared: Family[];
  /** It failed with this family late, and nothing is proved yet. `late` is the `kind:name` that the run points to. */
  suspected?: { family: Family; late?: string };
  /** These have yet to be cleared. It is empty for a test that never ran. */
  untried: Family[];
  /** Estimates. The time is that of one worker, and absent if no test ran. */
  runsLeft: number;
  etaMs?: number;
}

export interface RaceTest extends TestRef {
  verdict: RaceVerdict;
  /** For information: a search excuses no test. */
  quarantined: boolean;
  /** One or two sentences. */
  summary: string;
  /** Every run, delayed or not. */
  runs: number;
  /** Those with no delay. */
  undelayed: Counts;
  /** Smallest margin first. */
  races: Race[];
  /** The families that were made late. In the run with the most of one late, Kiln `held` so many of those `seen`. */
  tried: { family: Family; seen: number; held: number }[];
  /** Those that the test has, and that Kiln could not make late. */
  unreached: { family: Family; reason: string }[];
  /** Failures that were shown to be Kiln's doing, if there were any. */
  excused?: { because: Excuse; failures: number }[];
  unfinished?: Unfinished;
  /** For a racy test: why it may have more races than these. Accepting these does not let it pass. */
  doubt?: string;
  /** As in a burn-in. */
  repeatable?: false;
  /** As in a burn-in: only the first test on a new server fails. */
  cause?: 'coldStart';
  /** What all its runs took. */
  durationMs: number;
  /** With `fix`, for a test that was racy. Once a repair is written, the other fields are those of the mended test. */
  fix?: Fix;
  /** The failure of each race, and those with no delay. */
  failureGroups: FailureGroup[];
}

export interface RaceResult extends Result<RaceTest, 'races'> {
  counts: Record<RaceVerdict, number>;
  /** The longest delay that was tried, but for tests with their own. */
  marginMs: number;
  stoppedBy?: StoppedBy;
  /** If it was stopped: about how long the rest would take, with as many workers. */
  etaMs?: number;
  /** With `fix`: the proved repairs as a unified diff, which is empty if there are none. */
  patch?: string;
}

/** Racy tests come first, by their smallest margin. */
export function toRaceResult(
  all: RaceTest[],
  { marginMs, stoppedBy, etaMs }: Pick<RaceResult, 'marginMs' | 'stoppedBy' | 'etaMs'>,
  callState: CallState,
): RaceResult {
  const tests = bySmallestMargin(all);
  const counts = { racy: 0, held: 0, flaky: 0, broken: 0, skipped: 0, inconclusive: 0 };
  for (const test of tests) counts[test.verdict]++;
  const undecided = tests.some(isUndecided) || (stoppedBy !== undefined && tests.length === 0);
  const status = tests.some(blocks) ? 'failed' : undecided ? 'inconclusive' : 'passed';
  return {
    ...toResult('races', tests, status, callState),
    counts,
    marginMs,
    ...(stoppedBy && { stoppedBy }),
    ...(etaMs && { etaMs }),
  };
}

/** An older race excuses no failure without a delay. */
export function blocks({ verdict, races, undelayed }: RaceTest): boolean {
  if (verdict === 'racy') return undelayed.failures > 0 || !races.every(({ older }) => older) || races.length === 0;
  return verdict === 'flaky' || verdict === 'broken';
}

/** The rest of its search may yet have shown something that blocks. */
export function isUndecided({ verdict, unfinished, doubt }: RaceTest): boolean {
  return verdict === 'inconclusive' || unfinished !== undefined || doubt !== undefined;
}

export function bySmallestMargin<Test extends { races?: Race[] }>(tests: Test[]): Test[] {
  const marginOf = ({ races }: Test): number => races?.[0]?.marginMs ?? Number.MAX_SAFE_INTEGER;
  return tests.toSorted((a, b) => marginOf(a) - marginOf(b));
}
