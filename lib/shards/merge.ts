import { claimFor } from '../burn-in/claim.js';
import { FailurePile } from '../burn-in/failure-pile.js';
import {
  type BurnInResult,
  type BurnInTest,
  isBurnIn,
  toBurnInResult,
  type Verdict,
} from '../results/burn-in-result.js';
import type { Judged } from '../results/judged.js';
import { isRaceSearch, type RaceResult, toRaceResult } from '../results/race-result.js';
import type { Circumstances } from '../results/result.js';
import { fromSuiteTests, type SuiteResult, type SuiteTest, worstOutcome } from '../results/suite-result.js';
import { failureRate } from '../statistics/binomial.js';
import { addCounts } from '../statistics/counts.js';
import type { Bundle } from './bundle.js';

const KIND_WORDS = { run: 'run', 'burn-in': 'burn-in', races: 'search for races' };

/** The latest try of each shard, in order, and everything that keeps them from being one whole run. */
export function checkCoverage(all: Bundle[]): { bundles: Bundle[]; problems: string[] } {
  const byAge = all.toSorted((a, b) => (a.startedAt < b.startedAt ? -1 : 1));
  const latest = [
    ...new Map(
      byAge.map((bundle) => [`${bundle.kind} ${bundle.shard.current}/${bundle.shard.total}`, bundle]),
    ).values(),
  ];
  const identity = ({ kind, shard, commit, result }: Bundle): string =>
    JSON.stringify([kind, shard.total, commit, result?.shard?.plan]);
  const support = (bundle: Bundle): number =>
    bundle.result?.shard?.plan ? latest.filter((other) => identity(other) === identity(bundle)).length : 0;
  // The odd ones out are named, so the plan that most shards have is taken as the right one.
  const [reference] = latest.toReversed().sort((a, b) => support(b) - support(a));
  if (!reference)
    return { bundles: [], problems: ['There is no shard bundle here. Give the folder that `shardOut` named.'] };

  const problems: string[] = [];
  const bundles = latest
    .sort((a, b) => a.shard.current - b.shard.current)
    .filter((bundle) => {
      const problem = problemWith(bundle, reference);
      if (problem) problems.push(`Shard ${bundle.shard.current}/${bundle.shard.total} ${problem}`);
      return !problem;
    });
  const { total } = reference.shard;
  const present = new Set(
    latest
      .filter(({ kind, shard }) => kind === reference.kind && shard.total === total)
      .map(({ shard }) => shard.current),
  );
  for (let current = 1; current <= total; current++) {
    if (!present.has(current))
      problems.push(`Shard ${current}/${total} is missing. Run it, and put its bundle with the others.`);
  }
  return { bundles, problems };
}

function problemWith({ kind, shard, commit, result }: Bundle, reference: Bundle): string | undefined {
  if (kind !== reference.kind || shard.total !== reference.shard.total)
    return `is from another plan: a ${KIND_WORDS[kind]}, beside a ${KIND_WORDS[reference.kind]} on ${reference.shard.total} shards. Remove its bundle.`;
  if (!result) return 'was cut off before it had a result. Run it again.';
  if (result.status === 'interrupted' || result.status === 'timedOut')
    return `was cut off (${result.status}). Run it again.`;
  if (commit !== reference.commit)
    return `is from commit ${commit ?? '(none)'}, and the others from ${reference.commit ?? '(none)'}. Run it again.`;
  if (!result.shard?.plan && result.status === 'inconclusive')
    return 'ran out of time before it knew its tests. Run it again with a larger budget.';
  // One that failed before it had a plan says why in its errors.
  const plan = result.shard?.plan;
  const differs = plan === undefined ? result.errors.length === 0 : plan !== reference.result?.shard?.plan;
  return differs
    ? 'is from another plan: its tests, flags or kiln.timings.json differ from those of the others. Run it again.'
    : undefined;
}

/** They are all of one kind. */
export function mergeResults(results: Judged[], circumstances: Circumstances): Judged {
  if (results.some(isBurnIn)) return mergeBurnIns(results.filter(isBurnIn), circumstances);
  if (results.some(isRaceSearch)) return mergeRaceSearches(results.filter(isRaceSearch), circumstances);
  const runs = results.flatMap((result) => (isBurnIn(result) || isRaceSearch(result) ? [] : [result]));
  return mergeRuns(runs, circumstances);
}

/** Setup tests run on every shard, and the worst outcome stands. */
export function mergeRuns(results: SuiteResult[], circumstances: Circumstances): SuiteResult {
  const tests = gather(results.flatMap(({ tests }) => tests)).map(
    ([first, ...rest]): SuiteTest => ({
      ...first,
      outcome: worstOutcome([first, ...rest].map(({ outcome }) => outcome)),
      attempts: [first, ...rest].flatMap(({ attempts }) => attempts),
    }),
  );
  return fromSuiteTests(
    tests,
    results.some(({ ok }) => !ok),
    circumstances,
  );
}

/** Each shard did a part of every test's runs, so the evidence adds up. */
export function mergeBurnIns(results: BurnInResult[], circumstances: Circumstances): BurnInResult {
  const claim = results[0]?.claim ?? claimFor({});
  const tests = gather(results.flatMap(({ tests }) => tests)).map((parts): BurnInTest => {
    const sum = (of: (test: BurnInTest) => number): number => parts.reduce((total, test) => total + of(test), 0);
    const [runs, failures] = [sum((test) => test.runs), sum((test) => test.failures)];
    return {
      ...(parts.find((test) => test.races?.length) ?? parts.find((test) => test.failures > 0) ?? parts[0]),
      ...searchOf(parts),
      verdict:
        failures === 0 ? cleanVerdict(parts.map(({ verdict }) => verdict)) : failures === runs ? 'broken' : 'flaky',
      runs,
      failures,
      freshRuns: sum((test) => test.freshRuns),
      freshFailures: sum((test) => test.freshFailures),
      unexplainedFailures: sum((test) => test.unexplainedFailures),
      failureRate: failureRate(failures, runs, claim.confidence),
      carriesState: parts.some((test) => test.carriesState),
      strip: parts.map((test) => test.strip).join(''),
      ...(parts.some((test) => test.conditions) && { conditions: mergeConditions(parts) }),
      meanDurationMs: Math.round(sum((test) => test.meanDurationMs * test.runs) / Math.max(1, runs)),
      failureGroups: FailurePile.merge(parts.flatMap((test) => test.failureGroups)),
    };
  });
  const stopped = results.find(({ stoppedBy }) => stoppedBy);
  return toBurnInResult(
    tests,
    { claim, stoppedBy: stopped?.stoppedBy, stress: results[0]?.stress, raceMarginMs: results[0]?.raceMarginMs },
    circumstances,
  );
}

/** Each shard searched its own tests. */
function mergeRaceSearches(results: RaceResult[], circumstances: Circumstances): RaceResult {
  const stoppedBy = results.find((result) => result.stoppedBy)?.stoppedBy;
  const tests = results.flatMap((result) => result.tests);
  return toRaceResult(tests, { marginMs: results[0]?.marginMs ?? 0, stoppedBy }, circumstances);
}

/** One shard alone looked for a test's races. */
function searchOf(parts: BurnInTest[]): Pick<BurnInTest, 'races' | 'raceSearch' | 'reproduce'> {
  const { races, raceSearch } = parts.find((test) => test.raceSearch) ?? {};
  const reproduce = races?.find(({ older }) => !older)?.reproduce ?? parts.find((test) => test.reproduce)?.reproduce;
  return raceSearch ? { races, raceSearch, ...(reproduce && { reproduce }) } : {};
}

/** A test that one shard skipped throughout is short of that shard's runs. */
function cleanVerdict(verdicts: Verdict[]): Verdict {
  return verdicts.find((verdict) => verdicts.every((other) => other === verdict)) ?? 'inconclusive';
}

function mergeConditions(parts: BurnInTest[]): BurnInTest['conditions'] {
  const all = parts.flatMap(({ conditions, runs, failures }) =>
    Object.entries(conditions ?? { plain: { runs, failures } }),
  );
  return Object.fromEntries(
    gather(all.map(([id, counts]) => ({ id, ...counts }))).map((same) => [same[0].id, addCounts(...same)]),
  );
}

function gather<Part extends { id: string }>(parts: Part[]): [Part, ...Part[]][] {
  const byId = new Map<string, [Part, ...Part[]]>();
  for (const part of parts) if (!byId.get(part.id)?.push(part)) byId.set(part.id, [part]);
  return [...byId.values()];
}
