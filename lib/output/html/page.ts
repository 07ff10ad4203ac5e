import { createHash } from 'node:crypto';
import type { FixtureProfile } from '../../fixtures/profile.js';
import type { Revision } from '../../history/record.js';
import type { Reportable } from '../../results/judged.js';
import type { SuiteResult } from '../../results/suite-result.js';
import { placeName } from '../../results/words.js';
import { fixtureSection } from './fixture-section.js';
import { html, Markup } from './markup.js';
import { badge, type Row, type Section, type Surroundings, type Tone } from './parts.js';
import { burnInSection, diagnosisSection, raceSection, reproductionSection, runSection } from './result-sections.js';
import { SCRIPT } from './script.js';
import { STYLE } from './style.js';

const WORST_FIRST: Tone[] = ['bad', 'warn', 'good', 'idle'];
/** Rows beyond these are in the page, and are laid out only when they are asked for. */
const SHOWN_ROWS = 100;
const OPEN_ROWS = 5;

/** Where a page is written. */
export interface Checkout extends Revision {
  repository?: string;
}

export function sectionsOf(result: Reportable, surroundings: Surroundings): Section[] {
  if (result.kind === 'diagnose') return [diagnosisSection(result, surroundings)];
  if (result.kind === 'reproduce') return [reproductionSection(result, surroundings)];
  if (result.kind === 'races') return [raceSection(result, surroundings)];
  if (result.kind === 'burn-in') return [burnInSection(result, surroundings)];
  return [...(isProfile(result) ? [fixtureSection(result)] : []), runSection(result, surroundings)];
}

function isProfile(result: SuiteResult): result is SuiteResult & FixtureProfile {
  return result.kind === 'fixtures';
}

/** One file that needs nothing else. Its policy forbids every request, and any script but its own. */
export function toPage(all: Section[], now: Date, checkout: Checkout = {}): string {
  const sections = all.toSorted((a, b) => Number(b.tone === 'bad') - Number(a.tone === 'bad'));
  const hash = createHash('sha256').update(SCRIPT).digest('base64');
  const labels = new Map<string, { tone: Tone; count: number }>();
  for (const { label, tone } of byAttention(sections.flatMap(({ rows = [] }) => rows)))
    labels.set(label, { tone: labels.get(label)?.tone ?? tone, count: (labels.get(label)?.count ?? 0) + 1 });
  const filters = [...labels].map(
    ([label, { tone, count }]) =>
      html`<button type="button" aria-pressed="false" value="${label}">${badge(label, tone)} ${count}</button>`,
  );
  return html`<!doctype html>
<html lang="en"><head><meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'sha256-${hash}'">
<meta name="viewport" content="width=device-width, initial-scale=1"><link rel="icon" href="data:,">
<title>Kiln: ${sections.map(({ title }) => title).join(', ')}</title><style>${new Markup(STYLE)}</style></head>
<body><header><h1>Kiln</h1>
<nav aria-label="Sections">${sections.length > 1 && sections.map(({ title }, index) => html`<a href="#s${index}">${title}</a>`)}</nav>
<span class="quiet">${whereAndWhen(checkout, now)}</span><button type="button" id="theme">Light or dark</button></header>
<main><div class="tools" role="search"><input type="search" aria-label="Search tests and errors" placeholder="Search tests and errors ( / )">${filters}<span role="status" class="quiet"></span></div>
${sections.map(toSection)}</main><script>${new Markup(SCRIPT)}</script></body></html>
`.text;
}

function whereAndWhen({ repository, branch, commit, dirty }: Checkout, now: Date): string {
  const revision = commit && `${commit.slice(0, 10)}${dirty ? ' with uncommitted changes' : ''}`;
  const time = `${now.toISOString().slice(0, 16).replace('T', ' ')} UTC`;
  return [repository, branch, revision, time].filter(Boolean).join(' · ');
}

function toSection({ title, lead, tone, body, rows = [] }: Section, index: number): Markup {
  const isOpen = (row: Row, at: number): boolean =>
    tone !== undefined && at < OPEN_ROWS && (row.tone === 'bad' || row.tone === 'warn');
  return html`<section id="s${index}" data-limit="${SHOWN_ROWS}"><h2>${title}</h2><p class="lead ${tone}">${lead}</p>${body}
<div class="rows">${byAttention(rows).map((row, at) => toRow(row, isOpen(row, at), at >= SHOWN_ROWS))}</div>
<button type="button" class="more"${rows.length <= SHOWN_ROWS && html` hidden`}>Show more</button></section>`;
}

function toRow({ test, label, tone, figures, details }: Row, isOpen: boolean, isHidden: boolean): Markup {
  const { titlePath } = test;
  const place = placeName(test);
  const head = html`${badge(label, tone)} <span class="name">${titlePath.join(' › ')} <small>${place}</small></span> <span class="figures">${figures}</span>`;
  const attributes = html`data-label="${label}"${isHidden && html` hidden`}`;
  return details
    ? html`<details ${attributes}${isOpen && html` open`}><summary class="row">${head}</summary><div class="details">${details}</div></details>`
    : html`<div class="row" ${attributes}>${head}</div>`;
}

function byAttention(rows: Row[]): Row[] {
  return rows.toSorted((a, b) => WORST_FIRST.indexOf(a.tone) - WORST_FIRST.indexOf(b.tone));
}
