// The results of the commands that run tests, as sections of a page.

import { FailurePile } from '../../burn-in/failure-pile.js';
import { isFailure, ranToEnd } from '../../results/attempt.js';
import type { BurnInResult, Verdict } from '../../results/burn-in-result.js';
import type { DiagnosedTest, DiagnosisResult, ReproductionResult } from '../../results/diagnosis-result.js';
import { bySmallestMargin, type RaceResult, type RaceVerdict } from '../../results/race-result.js';
import type { Result } from '../../results/result.js';
import type { SuiteResult } from '../../results/suite-result.js';
import { duration, plural, testName } from '../../results/words.js';
import type { Counts } from '../../statistics/counts.js';
import { findingsOf } from '../ci/findings.js';
import { burnInConclusion, stateNote } from '../terminal/burn-in-summary.js';
import { changeLines } from '../terminal/changed-files.js';
import {
  CAUSE_WORDS,
  diagnosisConclusion,
  errorLine,
  judgementOf,
  othersOf,
  reproductionConclusion,
} from '../terminal/diagnosis-summary.js';
import { fixWord } from '../terminal/fix-lines.js';
import { raceConclusion } from '../terminal/race-summary.js';
import { suiteConclusion } from '../terminal/suite-summary.js';
import { PLAIN_TEXT } from '../terminal/terminal.js';
import { type Content, html } from './markup.js';
import {
  bar,
  command,
  failures,
  list,
  type Row,
  rateBar,
  type Section,
  type Surroundings,
  strip,
  type Tone,
  table,
} from './parts.js';
import { fixDetails, raceDetails } from './race-details.js';

const RUN_TONES = {
  pass: 'good',
  skip: 'idle',
  failure: 'bad',
  unproved: 'bad',
  retried: 'warn',
  excused: 'warn',
  olderRace: 'warn',
} as const;

const VERDICTS: Record<Verdict | RaceVerdict, [string, Tone]> = {
  racy: ['Racy', 'bad'],
  held: ['Held', 'good'],
  flaky: ['Flaky', 'bad'],
  broken: ['Broken', 'bad'],
  inconclusive: ['Inconclusive', 'warn'],
  stable: ['Stable', 'good'],
  skipped: ['Skipped', 'idle'],
};

export function runSection(result: SuiteResult, surroundings: Surroundings): Section {
  const rows = findingsOf(result).map(({ test, kind, text, durationMs }, index): Row => {
    const attempts = result.tests[index]?.attempts.filter(ranToEnd) ?? [];
    const groups = FailurePile.of(attempts.filter(isFailure));
    const marks = attempts.map((attempt) => (isFailure(attempt) ? 'F' : '.')).join('');
    return {
      test,
      label: text,
      tone: RUN_TONES[kind],
      figures: [marks.length > 1 && strip(marks), time(durationMs)],
      details: groups.length > 0 && failures(groups, surroundings),
    };
  });
  return sectionOf('Run', result, suiteConclusion(result, PLAIN_TEXT), rows);
}

export function burnInSection(result: BurnInResult, surroundings: Surroundings): Section {
  const rows = bySmallestMargin(result.tests).map((test): Row => {
    const [label, tone] = VERDICTS[test.verdict];
    const notes = [
      `Failed ${test.failures} of ${plural(test.runs, 'run')}. Fresh workers did ${test.freshRuns} of the runs.`,
      ...stateNote(test),
    ];
    return {
      test,
      label,
      tone,
      figures: test.runs > 0 && [strip(test.strip), rateBar(test.failureRate), time(test.meanDurationMs)],
      details: (test.failures > 0 || notes.length > 1 || Boolean(test.races?.length)) && [
        test.races?.map(raceDetails),
        html`<p>${notes.join(' ')}</p>`,
        failures(test.failureGroups, surroundings),
        test.races?.every(({ reproduce }) => reproduce !== test.reproduce) !== false &&
          command('Reproduce', test.reproduce),
      ],
    };
  });
  return sectionOf('Burn-in', result, burnInConclusion(result, PLAIN_TEXT), rows);
}

export function raceSection(result: RaceResult, surroundings: Surroundings): Section {
  const rows = result.tests.map((test): Row => {
    const [label, tone] = VERDICTS[test.verdict];
    const [race] = test.races;
    return {
      test,
      label,
      tone,
      figures: [
        test.fix && html`<b>${fixWord(test).toLowerCase()}</b>`,
        race && html`<b>margin ${duration(race.marginMs)}</b>`,
        html`<span class="time">${plural(test.runs, 'run')}</span>`,
      ],
      details: [
        fixDetails(test),
        test.races.map(raceDetails),
        (!race || test.unfinished) && html`<p>${test.summary}</p>`,
        !race && test.fix?.races.map((mended) => html`<p class="quiet">Before the repair: ${mended.summary}</p>`),
        failures(test.failureGroups, surroundings),
      ],
    };
  });
  return sectionOf('Races', result, raceConclusion(result, PLAIN_TEXT), rows);
}

export function diagnosisSection(result: DiagnosisResult, surroundings: Surroundings): Section {
  const rows = result.tests.map(
    (test): Row => ({
      test,
      label: CAUSE_WORDS[test.cause],
      tone: test.cause === 'notReproduced' ? 'good' : test.cause === 'inconclusive' ? 'warn' : 'bad',
      details: [
        test.reported && html`<p class="quiet">Reported: ${errorLine(test.reported)}</p>`,
        test.races ? test.races.map(raceDetails) : html`<p class="finding">${test.summary}</p>`,
        list(othersOf(test).map(testName)),
        experiments(test),
        !test.races && [list(test.advice), command('Reproduce', test.reproduce)],
        failures(test.failureGroups, surroundings),
        test.otherCauses?.map(({ summary, error, reproduce }) => [
          html`<p>Not the reported failure: ${summary} ${errorLine(error)}</p>`,
          command('Reproduce', reproduce),
        ]),
      ],
    }),
  );
  return sectionOf('Diagnosis', result, [diagnosisConclusion(result, PLAIN_TEXT)], rows);
}

export function reproductionSection(result: ReproductionResult, surroundings: Surroundings): Section {
  const rows = result.tests.map(
    (test): Row => ({
      test,
      label: test.failures > 0 ? 'Failed' : 'Passed',
      tone: test.failures > 0 ? 'bad' : result.ok ? 'good' : 'warn',
      figures: plural(test.runs, 'run'),
      details: test.failures > 0 && failures(test.failureGroups, surroundings),
    }),
  );
  return sectionOf('Reproduction', result, [reproductionConclusion(result, PLAIN_TEXT)], rows);
}

function experiments(test: DiagnosedTest): Content {
  const share = ({ failures, runs }: Counts): Content =>
    html`<span class="rate">${bar(0, failures / Math.max(1, runs), 'bad')}${failures} of ${runs}</span>`;
  const rows = test.experiments.map((experiment) => {
    const stress = (text: string): Content => (experiment.significant ? html`<b>${text}</b>` : text);
    return [stress(experiment.name), share(experiment), share(experiment.control), stress(judgementOf(experiment))];
  });
  return rows.length > 0 && table(['Experiment', 'Failed', 'Failed alone', 'Step'], rows);
}

function sectionOf(title: string, result: Result<unknown>, conclusion: string[], rows: Row[]): Section {
  return {
    title,
    lead: conclusion.join(' '),
    tone: result.ok ? 'good' : result.status === 'inconclusive' || result.status === 'interrupted' ? 'warn' : 'bad',
    body: [
      result.errors.map(({ message }) => html`<pre class="error"><b>Error:</b> ${message}</pre>`),
      result.notices.map((notice) => html`<p class="quiet">${notice}</p>`),
      changeLines(result.changedFiles ?? []).map(
        ({ place, summary }) => html`<p class="quiet">Changed: <code>${place}</code>: ${summary}</p>`,
      ),
    ],
    rows,
  };
}

function time(ms: number): Content {
  return html`<span class="time">${duration(ms)}</span>`;
}
