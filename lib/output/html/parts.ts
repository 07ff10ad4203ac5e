// The pieces that every section of a page is made of.

import type { FailureGroup } from '../../results/attempt.js';
import type { TestRef } from '../../results/test-ref.js';
import { percent, shorten, stressNote } from '../../results/words.js';
import { shellCommand } from '../../text/escape.js';
import { type Content, html, type Markup } from './markup.js';

export type Tone = 'bad' | 'warn' | 'good' | 'idle';

export interface Row {
  test: TestRef;
  /** Also what the page filters by. */
  label: string;
  tone: Tone;
  /** Beside the name. */
  figures?: Content;
  details?: Content;
}

export interface Section {
  title: string;
  /** One line on what it came to. */
  lead: Content;
  tone?: Tone;
  body?: Content;
  rows?: Row[];
}

/** How a page reaches beyond its data. */
export interface Surroundings {
  /** A `data:` URL for an image file, if it is there and the page has room. */
  imageOf(file: string): string | undefined;
  showPath(file: string): string;
  now: Date;
}

const SYMBOLS: Record<Tone, string> = { bad: '✗', warn: '!', good: '✓', idle: '–' };
const MAX_MARKS = 100;
const MAX_ERROR_CHARACTERS = 3000;

export function badge(label: string, tone: Tone): Markup {
  return html`<span class="badge ${tone}"><span aria-hidden="true">${SYMBOLS[tone]}</span> ${label}</span>`;
}

/** `.` is a pass, `R` a pass on retry and `F` a failure. They differ in height as well as in colour. */
export function strip(runs: string): Markup {
  const stretches = (shorten(runs, MAX_MARKS).match(/\.+|R+|F+/g) ?? []).map(
    (same) =>
      html`<i class="${same[0] === 'F' ? 'bad' : same[0] === 'R' ? 'warn' : 'good'}" style="--n:${same.length}"></i>`,
  );
  const label = `${runs.replaceAll('.', '').length} of ${runs.length} did not pass at once`;
  return html`<span class="strip" role="img" aria-label="${label}" title="${label}">${stretches}</span>`;
}

/** An interval on a scale from 0 to 100%. */
export function rateBar({ low, high }: { low: number; high: number }): Markup {
  const words = low === 0 ? `below ${percent(high, 'up')}` : `${percent(low, 'down')} to ${percent(high, 'up')}`;
  return html`<span class="rate" title="Failure rate">${bar(low, high, low === 0 ? 'good' : 'bad')}${words}</span>`;
}

export function bar(from: number, to: number, tone: Tone): Markup {
  const style = `left:${(from * 100).toFixed(1)}%;width:${((to - from) * 100).toFixed(1)}%`;
  return html`<span class="bar" aria-hidden="true">${to > 0 && html`<i class="${tone}" style="${style}"></i>`}</span>`;
}

export function command(label: string, text: string | undefined): Content {
  return text !== undefined && html`<p class="command"><span>${label}</span> <code>${text}</code></p>`;
}

export function table(headings: string[], rows: Content[][]): Markup {
  return html`<div class="scroll" tabindex="0"><table><thead><tr>${headings.map((text) => html`<th scope="col">${text}</th>`)}</tr></thead>
<tbody>${rows.map((cells) => html`<tr>${cells.map((cell) => html`<td>${cell}</td>`)}</tr>`)}</tbody></table></div>`;
}

export function failures(groups: FailureGroup[], { imageOf, showPath }: Surroundings): Content {
  return groups.map(({ count, error, attempt }) => {
    const files = attempt.attachments.map(({ name, contentType, path, body }) => {
      const isImage = contentType === 'image/png' || contentType === 'image/jpeg';
      const image = isImage && (path ? imageOf(path) : body && `data:${contentType};base64,${body}`);
      if (image)
        return html`<img src="${image}" alt="${name} of the failed attempt" title="Click to enlarge" tabindex="0">`;
      if (name !== 'trace' || !path) return false;
      return command(
        'Open the trace',
        shellCommand(['npx', 'playwright', 'show-trace', showPath(path)], process.platform),
      );
    });
    const place = error.location && ` at ${error.location.file}:${error.location.line}`;
    const text = [error.message.trim().slice(0, MAX_ERROR_CHARACTERS), error.snippet].filter(Boolean).join('\n\n');
    return html`<p><b>${count}×</b> this error${place}. ${attempt.stress && stressNote(attempt.stress)}</p>
<div class="failure"><pre>${text}</pre>${files}</div>`;
  });
}

export function list(items: string[]): Content {
  return items.length > 0 && html`<ul>${items.map((item) => html`<li>${item}</li>`)}</ul>`;
}
