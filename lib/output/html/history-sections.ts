import type { FlakyResult } from '../../history/flaky.js';
import { isExpired, type QuarantineEntry } from '../../quarantine/list.js';
import { refOfEntry } from '../../quarantine/orphans.js';
import { plural } from '../../results/words.js';
import { evidenceOf, flakyConclusion } from '../terminal/flaky-summary.js';
import { type Content, html } from './markup.js';
import { type Row, rateBar, type Section, strip } from './parts.js';

const DAY_MS = 24 * 60 * 60 * 1000;
const TREND_DAYS = 60;

export function historySection(result: FlakyResult): Section {
  const rows = result.tests.map(
    (test): Row => ({
      test,
      label: test.verdict === 'flaky' ? 'Flaky' : 'Broken',
      tone: test.verdict === 'flaky' ? 'warn' : 'bad',
      figures: [strip(test.strip), test.verdict === 'flaky' && rateBar(test.flakeRate)],
      details: html`<p>It ${evidenceOf(test).join('; ')}.${test.quarantined && ' It is quarantined.'}</p><pre>${test.commonestError}</pre>`,
    }),
  );
  return { title: 'History', lead: flakyConclusion(result), body: trend(result.trend.slice(-TREND_DAYS)), rows };
}

export function quarantineSection(entries: QuarantineEntry[], now: Date): Section {
  const rows = entries
    .toSorted((a, b) => (a.date < b.date ? -1 : 1))
    .map((entry): Row => {
      const { reason, evidence, date, owner = 'no owner', ticket, expires } = entry;
      const age = plural(Math.max(0, Math.floor((now.getTime() - Date.parse(date)) / DAY_MS)), 'day');
      const facts = [reason, evidence, `Since ${date}${expires ? `, until ${expires}` : ''}`, ticket];
      return {
        test: refOfEntry(entry),
        ...(isExpired(entry, now) ? { label: 'Expired', tone: 'bad' } : { label: 'Quarantined', tone: 'idle' }),
        figures: html`<span>${owner}</span><span class="time">${age}</span>`,
        details: facts.map((fact) => fact && html`<p>${fact}</p>`),
      };
    });
  return { title: 'Quarantine', lead: `${plural(entries.length, 'test')} on the list, oldest first.`, rows };
}

function trend(days: FlakyResult['trend']): Content {
  const perRun = days.map(({ runs, retryPasses }) => retryPasses / runs);
  const most = Math.max(...perRun);
  const columns = days.map(({ day, runs, retryPasses }, at) => {
    const words = `${day}: ${retryPasses} in ${plural(runs, 'run')}`;
    return html`<i role="img" aria-label="${words}" title="${words}" style="height:${Math.round(((perRun[at] ?? 0) / (most || 1)) * 100)}%"></i>`;
  });
  return (
    days.length > 1 &&
    html`<figure><figcaption>Tests that passed only on retry, per run, by day. The highest is ${Number(most.toFixed(1))}.</figcaption>
<div class="trend">${columns}</div><div class="axis"><span>${days[0]?.day}</span><span>${days.at(-1)?.day}</span></div></figure>`
  );
}
