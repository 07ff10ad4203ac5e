// The result of any command that runs tests, in the one form that every CI format is made from.

import { failureOf, isFailure, type TestError } from '../../results/attempt.js';
import type { BurnInTest } from '../../results/burn-in-result.js';
import type { DiagnosedTest, ReproducedTest } from '../../results/diagnosis-result.js';
import type { Reportable } from '../../results/judged.js';
import { blocks, bySmallestMargin, isUndecided, type Race, type RaceTest } from '../../results/race-result.js';
import type { Outcome, SuiteTest } from '../../results/suite-result.js';
import type { TestRef } from '../../results/test-ref.js';
import { causeNote, describeConditions, percent, plural, RACE_VERDICT_WORDS } from '../../results/words.js';
import { CAUSE_WORDS } from '../terminal/diagnosis-summary.js';
import { fixSentences } from '../terminal/fix-lines.js';

export interface Finding {
  test: TestRef;
  /** `failure` and `unproved` fail the job. `retried`, `excused` and `olderRace` only deserve a look. */
  kind: 'pass' | 'skip' | 'failure' | 'unproved' | 'retried' | 'excused' | 'olderRace';
  /** What happened, in a few words. */
  text: string;
  errors: TestError[];
  durationMs: number;
  reproduce?: string;
  /** The one with the smallest margin among those that decide `kind`. */
  race?: Race;
  /** With `fix`: what came of it, and the patch of the test's own repairs. */
  repair?: { sentences: string[]; patch: string };
}

export function findingsOf(result: Reportable): Finding[] {
  if (result.kind === 'diagnose') return result.tests.map(ofDiagnosis);
  if (result.kind === 'reproduce') return result.tests.map((test) => ofReproduction(test, result.ok));
  if (result.kind === 'races') return result.tests.map(ofRaceSearch);
  return result.kind === 'burn-in' ? result.tests.map(ofBurnIn) : result.tests.map(ofRun);
}

/** Those that fail the job first. */
export function needingAttention(findings: Finding[]): Finding[] {
  const ordered = bySmallestMargin(findings.map((finding) => ({ finding, races: finding.race && [finding.race] })));
  return (['failure', 'unproved', 'retried', 'excused', 'olderRace'] as const).flatMap((kind) =>
    ordered.flatMap(({ finding }) => (finding.kind === kind ? [finding] : [])),
  );
}

function ofRun(test: SuiteTest): Finding {
  const meanings: Record<Outcome, [Finding['kind'], string]> = {
    passed: ['pass', 'Passed'],
    skipped: ['skip', 'Skipped'],
    flaky: ['retried', 'Passed only on retry'],
    failed: test.quarantined ? ['excused', 'Failed every attempt, in quarantine'] : ['failure', 'Failed'],
    didNotRun: test.quarantined ? ['excused', 'Did not run, in quarantine'] : ['unproved', 'Did not run'],
  };
  const [kind, text] = meanings[test.outcome];
  const errors = test.attempts.filter(isFailure).map(failureOf);
  return {
    test,
    kind,
    text,
    errors,
    durationMs: test.attempts.reduce((total, { durationMs }) => total + durationMs, 0),
  };
}

function ofBurnIn(test: BurnInTest): Finding {
  const runs = plural(test.runs, 'run');
  const meanings = {
    stable: ['pass', `Stable in ${runs}: below ${percent(test.failureRate.high, 'up')}`],
    skipped: ['skip', 'Skipped'],
    flaky: ['failure', `Flaky: failed ${test.failures} of ${runs}`],
    broken: ['failure', `Broken: failed ${test.failures} of ${runs}`],
    inconclusive: ['unproved', `Inconclusive after ${runs}`],
  } as const;
  const [kind, plain] = meanings[test.verdict];
  const isOpenSearch = kind === 'unproved' && test.raceSearch?.verdict !== 'held' && !causeNote(test);
  const notes = [
    causeNote(test),
    isOpenSearch ? test.raceSearch?.summary : undefined,
    test.conditions && describeConditions(test.conditions),
  ];
  const text = [plain, ...notes.flatMap((note) => note?.slice(0, -1) ?? [])].join('. ');
  const race = test.races?.find(({ older }) => (older ? kind === 'pass' : true));
  return {
    test,
    kind: race?.older ? 'olderRace' : kind,
    text: race
      ? `${race.older ? `${text}, with an older race` : 'Flaky, by a race'}. ${race.summary.slice(0, -1)}`
      : text,
    race,
    errors: test.failureGroups.map(({ error }) => error),
    durationMs: test.meanDurationMs * test.runs,
    reproduce: test.reproduce ?? race?.reproduce,
  };
}

function ofRaceSearch(test: RaceTest): Finding {
  const kinds = {
    held: 'pass',
    skipped: 'skip',
    racy: 'failure',
    flaky: 'failure',
    broken: 'failure',
    inconclusive: 'unproved',
  } as const;
  const race = test.races.find(({ older }) => !older) ?? test.races[0];
  const isExcused = test.verdict === 'racy' && !blocks(test);
  const [mended] = test.verdict === 'held' ? (test.fix?.races ?? []) : [];
  return {
    test,
    kind: isExcused ? (isUndecided(test) ? 'unproved' : 'olderRace') : kinds[test.verdict],
    text: mended
      ? `Mended. Before: ${mended.summary.slice(0, -1)}`
      : `${RACE_VERDICT_WORDS[test.verdict]}. ${[(race ?? test).summary, ...(isExcused && test.doubt ? [test.doubt] : [])].join(' ').slice(0, -1)}`,
    errors: test.failureGroups.map(({ error }) => error),
    durationMs: test.durationMs,
    reproduce: race?.reproduce,
    race,
    repair: test.fix && { sentences: fixSentences(test), patch: test.fix.patch ?? '' },
  };
}

function ofDiagnosis(test: DiagnosedTest): Finding {
  const others = (test.otherCauses ?? []).map(({ summary }) => `Not the reported failure: ${summary}`);
  const isOpen = test.cause === 'inconclusive' || (test.cause === 'notReproduced' && !test.finished);
  return {
    test,
    kind: isOpen ? 'unproved' : test.cause === 'notReproduced' && others.length === 0 ? 'pass' : 'failure',
    text: [`${CAUSE_WORDS[test.cause]}.`, test.summary, ...others].join(' ').slice(0, -1),
    errors: test.failureGroups.map(({ error }) => error),
    durationMs: 0,
    reproduce: test.reproduce,
    race: test.races?.[0],
  };
}

function ofReproduction(test: ReproducedTest, hasAllRuns: boolean): Finding {
  const errors = test.failureGroups.map(({ error }) => error);
  if (test.failures > 0) return { test, kind: 'failure', text: `Failed on run ${test.runs}`, errors, durationMs: 0 };
  return {
    test,
    kind: hasAllRuns ? 'pass' : 'unproved',
    text: `Passed ${plural(test.runs, 'run')}`,
    errors,
    durationMs: 0,
  };
}
