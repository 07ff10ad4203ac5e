import type { FixtureProfile } from '../../fixtures/profile.js';
import { duration } from '../../results/words.js';
import { fixtureConclusion, meanMs } from '../terminal/fixture-summary.js';
import { html, type Markup } from './markup.js';
import { type Section, table } from './parts.js';

const [WIDTH, HEIGHT, GAP_X, GAP_Y] = [150, 42, 44, 12];
const MAX_NAME = 18;

export function fixtureSection(profile: FixtureProfile): Section {
  const rows = profile.fixtures
    .toSorted((a, b) => b.setUpMs + b.tearDownMs - a.setUpMs - a.tearDownMs)
    .map(({ id, scope, setUps, setUpMs, tearDownMs, origin, file, line }) => [
      id,
      scope,
      setUps,
      duration(setUpMs),
      duration(tearDownMs),
      origin === 'user' ? `${file}:${line}` : origin,
    ]);
  return {
    title: 'Fixtures',
    lead: fixtureConclusion(profile).join(' '),
    ...(profile.warnings.length > 0 && { tone: 'warn' }),
    body: [
      profile.warnings.map(({ message }) => html`<p><b>Warning:</b> ${message}</p>`),
      graph(profile),
      table(['Fixture', 'Scope', 'Set-ups', 'Set-up in all', 'Teardown in all', 'Defined in'], rows),
    ],
  };
}

/** Each fixture stands to the left of all that it needs. */
function graph({ fixtures, edges }: FixtureProfile): Markup {
  const columns = new Map(fixtures.map(({ id }) => [id, 0]));
  // Bounded, since the graphs of two `test`s can form a cycle together.
  for (let pass = 0; pass < fixtures.length; pass++)
    for (const { from, to } of edges)
      columns.set(to, Math.min(fixtures.length, Math.max(columns.get(to) ?? 0, (columns.get(from) ?? 0) + 1)));
  const places = new Map(
    fixtures.map(({ id }) => {
      const column = fixtures.filter((other) => columns.get(other.id) === columns.get(id));
      const y = column.findIndex((other) => other.id === id) * (HEIGHT + GAP_Y) + 1;
      return [id, { x: (columns.get(id) ?? 0) * (WIDTH + GAP_X) + 1, y }];
    }),
  );
  const at = (id: string): { x: number; y: number } => places.get(id) ?? { x: 0, y: 0 };
  const most = Math.max(1, ...fixtures.map(meanMs));
  const lines = edges.map(({ from, to }) => {
    const [x1, y1, x2, y2] = [at(from).x + WIDTH, at(from).y + HEIGHT / 2, at(to).x, at(to).y + HEIGHT / 2];
    return html`<path d="M${x1} ${y1}C${x1 + GAP_X / 2} ${y1} ${x2 - GAP_X / 2} ${y2} ${x2} ${y2}"/>`;
  });
  const boxes = fixtures.map((fixture) => {
    const { id, scope, setUps } = fixture;
    const box = html`width="${WIDTH}" height="${HEIGHT}" rx="${scope === 'worker' ? 20 : 5}"`;
    return html`<g transform="translate(${at(id).x} ${at(id).y})"><title>${id}</title><rect ${box}/><rect class="cost" ${box} fill-opacity="${(0.45 * Math.sqrt(meanMs(fixture) / most)).toFixed(2)}"/>
<text x="${WIDTH / 2}" y="18" font-weight="600">${id.length > MAX_NAME ? `${id.slice(0, MAX_NAME - 1)}…` : id}</text><text x="${WIDTH / 2}" y="34">${setUps > 0 ? duration(meanMs(fixture)) : 'a value'}</text></g>`;
  });
  const extent = (axis: 'x' | 'y'): number => Math.max(0, ...[...places.values()].map((place) => place[axis])) + 1;
  return html`<figure><figcaption>Each fixture needs those to its right. A stronger shade is costlier, and round ends are per worker.</figcaption>
<div class="scroll" tabindex="0"><svg role="img" aria-label="The fixture graph. The table below has its figures." width="${extent('x') + WIDTH}" height="${extent('y') + HEIGHT}">${lines}${boxes}</svg></div></figure>`;
}
