import type { Race, RaceTest } from '../../results/race-result.js';
import { duration, olderNote } from '../../results/words.js';
import { familyOf, idOf, placeIn } from '../../stress/thing.js';
import type { Moment, Timeline } from '../../stress/trace.js';
import { fixSentences } from '../terminal/fix-lines.js';
import { type Content, html } from './markup.js';
import { command, list, type Tone } from './parts.js';

/** One race: its advice, and the order that passes beside the order that fails. */
export function raceDetails(race: Race): Content {
  const { delayed, undelayed, timeline } = race;
  // A failing assertion waits for seconds, which would squeeze all that matters into a corner.
  const spanMs = Math.max(1, ...[timeline.passing, timeline.failing].map((each) => endOf(each) - startOf(each))) * 1.1;
  return html`<p class="finding">${olderNote(race)}${race.summary}</p>
<p class="quiet">Failed ${delayed.failures} of ${delayed.runs} runs with that delay, and ${undelayed.failures} of ${undelayed.runs} without.</p>
<div class="orders">${order('Passes', timeline.passing, race, spanMs)}${order('Fails', timeline.failing, race, spanMs)}</div>
${linesOfCode(race.advice)}${command('Reproduce', race.reproduce)}`;
}

/** What `fix` made of a test, and its edit. */
export function fixDetails(test: RaceTest): Content {
  const [first, ...rest] = fixSentences(test);
  const patch = test.fix?.patch?.split(/\r?\n/).slice(0, -1) ?? [];
  const edit = patch.filter((line) => !/^(diff |--- )/.test(line));
  return first && html`<p class="finding">${first}</p>${list(rest)}${edit.length > 0 && linesOfCode(edit)}`;
}

function linesOfCode(lines: string[]): Content {
  const toneOf = (line: string): string => (line.startsWith('-') ? 'bad' : /^\+(?!\+\+ )/.test(line) ? 'good' : '');
  return html`<pre class="advice">${lines.map((line) => html`<span class="${toneOf(line)}">${line}</span>\n`)}</pre>`;
}

function order(title: 'Passes' | 'Fails', timeline: Timeline, race: Race, spanMs: number): Content {
  const startMs = startOf(timeline);
  const bar = (fromMs: number, toMs: number, kind: string): Content => {
    const [left = 0, right = 0] = [fromMs, toMs].map((ms) => Math.min(100, (100 * (ms - startMs)) / spanMs));
    return html`<i class="${kind}" style="left:${left.toFixed(1)}%;width:${Math.max(0, right - left).toFixed(1)}%"></i>`;
  };
  const entry = (label: string, atMs: number, tone: Tone, bars: Content): [number, Content] => [
    atMs,
    html`<div class="entry ${tone}" title="${label}, at ${Math.round(atMs - startMs)} ms"><span>${label}</span><span class="track">${bars}</span></div>`,
  ];
  const ofMoment = (moment: Moment): [number, Content] => {
    const { atMs, lateMs, endMs = atMs + lateMs } = moment;
    const isOwn = idOf(moment) === idOf({ kind: race.kind, name: race.late.name });
    const name = shortNameOf(moment);
    return entry(lateMs > 0 ? `${lateMs} ms late: ${name}` : name, atMs, isOwn ? 'warn' : 'idle', [
      lateMs > 0 && bar(atMs, atMs + lateMs, 'held'),
      bar(atMs + lateMs, endMs, ''),
    ]);
  };
  const failedAt = `${race.failed.file}:${race.failed.line}`;
  const failedStep =
    title === 'Fails' && timeline.steps.findLast(({ name }) => name.replace(/ #\d+$/, '') === failedAt);
  const steps = timeline.steps.map((step) =>
    entry(
      `${step.call} ${step.name.replace(/^.*\//, '')}`,
      step.atMs,
      step === failedStep ? 'bad' : 'idle',
      bar(step.atMs, step.endMs ?? Infinity, ''),
    ),
  );
  const ofTest = (wanted: boolean): [number, Content][] =>
    timeline.moments.filter(({ kind }) => (familyOf(kind) === 'test') === wanted).map(ofMoment);
  const inOrder = (entries: [number, Content][]): Content => entries.sort(([a], [b]) => a - b).map(([, row]) => row);
  return html`<figure class="timeline ${title === 'Fails' ? 'bad' : 'good'}"><figcaption>${title}</figcaption>
<h4>The test</h4>${inOrder([...steps, ...ofTest(true)])}<h4>The page</h4>${inOrder(ofTest(false))}
<div class="axis"><span>0</span><span>${duration(spanMs)}</span></div></figure>`;
}

/** Without folders, which leave no room for what tells two apart. */
function shortNameOf({ kind, name }: Moment): string {
  if (familyOf(kind) === 'test') return 'pause';
  if (kind === 'request') return name.replace(/ \/.+(?=\/.{12})/, ' …');
  return placeIn(name) ? `${kind} ${name.replace(/^.*\/(?!:)/, '')}` : name;
}

function startOf({ steps, moments }: Timeline): number {
  return Math.min(...[...steps, ...moments].map(({ atMs }) => atMs), Number.MAX_SAFE_INTEGER);
}

function endOf({ steps, moments }: Timeline): number {
  return Math.max(0, ...steps.map(({ atMs }) => atMs), ...moments.map(({ atMs, lateMs }) => atMs + lateMs));
}
