import type { Counts } from '../statistics/counts.js';
import { describeStress, type Stress } from '../stress/stress.js';
import { oneLine } from '../text/escape.js';
import type { BurnInTest } from './burn-in-result.js';
import type { RaceVerdict } from './race-result.js';
import type { TestRef } from './test-ref.js';

/** Goes before the summary of a race. */
export function olderNote({ older }: { older?: true }): string {
  return older ? 'An accepted race, which does not block. ' : '';
}

/** Goes before the command that accepts a race. */
export const IF_OLDER = 'If it was there before this branch, accept it';

export function plural(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}

export function duration(ms: number): string {
  if (ms < 1000) return `${Math.round(ms)} ms`;
  if (ms < 9950) return `${(ms / 1000).toFixed(1)} s`;
  const seconds = Math.round(ms / 1000);
  if (seconds < 60) return `${seconds} s`;
  if (seconds < 3600) return `${Math.floor(seconds / 60)} min ${seconds % 60} s`;
  return `${Math.floor(seconds / 3600)} h ${Math.floor((seconds % 3600) / 60)} min`;
}

/** A bound is rounded outwards, so the words never claim more than the runs showed. */
export function percent(share: number, direction: 'up' | 'down' | 'exact' = 'exact'): string {
  const value = Number((share * 100).toPrecision(10));
  if (direction === 'exact' || value === 0) return `${value}%`;
  const scale = 10 ** Math.max(0, 1 - Math.floor(Math.log10(value)));
  const round = direction === 'up' ? Math.ceil : Math.floor;
  return `${round(Number((value * scale).toPrecision(10))) / scale}%`;
}

/** The way Playwright names a test. */
export function testName(test: TestRef): string {
  return oneLine([...placeOf(test), ...test.titlePath].join(' › '));
}

/** Its project and file. */
export function placeName(test: TestRef): string {
  return placeOf(test).join(' ');
}

function placeOf({ project, setting, file, line }: TestRef): string[] {
  const label = [project, setting].filter(Boolean).join(', ');
  return [...(label ? [`[${label}]`] : []), line > 0 ? `${file}:${line}` : file];
}

/** "2 flaky, 5 stable", without the kinds that there are none of. */
export function listCounts(counts: [count: number, label: string][]): string {
  return counts.flatMap(([count, label]) => (count > 0 ? [`${count} ${label}`] : [])).join(', ');
}

export function describeConditions({ plain, network, cpu }: Partial<Record<string, Counts>>): string {
  const parts = Object.entries({ plainly: plain, 'under network stress': network, 'under cpu stress': cpu }).flatMap(
    ([words, counts]) => (counts ? [`${counts.failures} of ${counts.runs} ${words}`] : []),
  );
  return `Failures: ${parts.join(', ')}.`;
}

export function stressNote(stress: Stress): string {
  if (stress.condition === 'race' && stress.delayMs === 0) return 'First seen with no delay.';
  return `First seen under ${describeStress(stress)}${'seed' in stress ? `, seed ${stress.seed}` : ''}.`;
}

/** A strip of at most `width` marks. Where one stands for several runs, it shows the worst of them. */
export function shorten(strip: string, width: number): string {
  const per = Math.max(1, Math.ceil(strip.length / width));
  return strip.replace(new RegExp(`.{1,${per}}`, 'g'), (runs) => ['F', 'R'].find((mark) => runs.includes(mark)) ?? '.');
}

export const RACE_VERDICT_WORDS: Record<RaceVerdict, string> = {
  racy: 'Racy',
  held: 'Held',
  flaky: 'Flaky',
  broken: 'Broken',
  skipped: 'Skipped',
  inconclusive: 'Inconclusive',
};

export const USED_UP =
  'It passes until it has used something up, and then always fails, so it cannot be repeated. Give each run data of its own, such as a unique name, or clean up after it.';

export const WARM_THE_SERVER =
  'Have the server warm up before its `webServer.url` answers, or test a build in place of a development server.';
export const COLD_START = `It fails as the first test on a new server, and not after that. ${WARM_THE_SERVER}`;

const CAUSE_NOTES: Record<Exclude<BurnInTest['cause'], 'clock' | undefined>, string> = {
  coldStart: COLD_START,
  parallelism:
    'It fails only beside a copy of itself, as repeats run. Give each run its own account, file or port, give the test a `lock`, or use --workers 1.',
  endsSetUp:
    'Other tests fail once it has run, until set-up runs again, as after logging out. Give it a session or data of its own.',
};

/** What its failures come from, if that is known. */
export function causeNote({ cause, repeatable, dates, verdict }: BurnInTest): string | undefined {
  if (cause === 'clock' || (!cause && dates && verdict === 'inconclusive')) return dates?.summary;
  return cause ? CAUSE_NOTES[cause] : repeatable === false ? USED_UP : undefined;
}

export const HELD_MEANS =
  'Kiln tries a few lengths of delay, once each. It can miss a race that needs another length, that is lost only at times, or that old data hides.';
