import type { FixtureProfile, ProfiledFixture } from '../../fixtures/profile.js';
import type { SuiteResult } from '../../results/suite-result.js';
import { duration, plural } from '../../results/words.js';
import { oneLine } from '../../text/escape.js';
import { joinBlocks, runErrorBlocks, type Terminal } from './terminal.js';

export function fixtureSummary(
  result: SuiteResult & FixtureProfile & { maxDepth?: number },
  terminal: Terminal,
): string {
  const { colors } = terminal;
  const { fixtures, depth, counts, maxDepth = Infinity } = result;
  if (fixtures.length === 0 && !result.ok) return joinBlocks(runErrorBlocks(result, terminal));
  const incomplete = counts.failed + counts.didNotRun;
  return joinBlocks([
    ...runErrorBlocks(result, terminal),
    result.warnings.map(({ message }) => `${colors.yellow(colors.bold('Warning:'))} ${oneLine(message)}`),
    tree(result, terminal),
    [
      ...fixtureConclusion(result),
      ...(incomplete > 0
        ? [colors.red(`${plural(incomplete, 'test')} failed or did not run, so the profile may be incomplete.`)]
        : []),
      ...(depth > maxDepth ? [colors.red(`Failed: the limit is ${plural(maxDepth, 'layer')}.`)] : []),
    ],
  ]);
}

export function fixtureConclusion({
  fixtures,
  edges,
  depth,
  costliestChain,
  perTestMs,
  perWorkerMs,
}: FixtureProfile): string[] {
  return [
    `${plural(fixtures.length, 'fixture')}, ${plural(edges.length, 'edge')}, ${plural(depth, 'layer')} of your own.`,
    ...(costliestChain.ids.length > 0
      ? [oneLine(`Costliest chain: ${costliestChain.ids.join(' → ')}, ${duration(costliestChain.ms)}.`)]
      : []),
    `One more test costs ${duration(perTestMs)} in fixtures, and one more worker ${duration(perWorkerMs)}.`,
  ];
}

/** A flowchart in which arrows point at what a fixture needs, and worker fixtures have round ends. */
export function toMermaid({ fixtures, edges }: FixtureProfile): string {
  const node = (id: string): string => `f${fixtures.findIndex((fixture) => fixture.id === id)}`;
  const lines = fixtures.map((fixture) => {
    const label = `"${fixture.id.replace(/[^\w ]/gu, (character) => `#${character.codePointAt(0)};`)}<br>${duration(meanMs(fixture))}"`;
    return `${node(fixture.id)}${fixture.scope === 'worker' ? `([${label}])` : `[${label}]`}`;
  });
  return `${['flowchart TD', ...lines, ...edges.map(({ from, to }) => `${node(from)} --> ${node(to)}`)].join('\n  ')}\n`;
}

/** Each fixture is spelt out once, and only named where it comes again. */
function tree({ fixtures, edges }: FixtureProfile, { colors }: Terminal): string[] {
  const seen = new Set<ProfiledFixture>();
  const draw = (fixture: ProfiledFixture, lead: string, margin: string): string[] => {
    if (seen.has(fixture)) return [`${lead}${colors.dim(`${oneLine(fixture.id)} ↑`)}`];
    seen.add(fixture);
    const needs = fixtures.filter(({ id }) => edges.some(({ from, to }) => from === fixture.id && to === id));
    return [
      `${lead}${colors.bold(oneLine(fixture.id))}  ${describe(fixture)}  ${colors.dim(oneLine(placeOf(fixture)))}`,
      ...needs.flatMap((need, index) =>
        index === needs.length - 1
          ? draw(need, `${margin}└ `, `${margin}  `)
          : draw(need, `${margin}├ `, `${margin}│ `),
      ),
    ];
  };
  return fixtures
    .filter(({ fanIn }) => fanIn === 0)
    .sort((a, b) => b.depth - a.depth)
    .flatMap((root) => draw(root, '', ''));
}

function describe({ setUps, setUpMs, tearDownMs }: ProfiledFixture): string {
  return setUps === 0
    ? 'a value'
    : `${setUps} × ${duration(setUpMs / setUps)} up, ${duration(tearDownMs / setUps)} down`;
}

function placeOf({ scope, auto, origin, file, line }: ProfiledFixture): string {
  const place = { user: `${file}:${line}`, playwright: 'Playwright', kiln: 'Kiln' }[origin];
  return [scope === 'worker' && 'per worker', auto && 'automatic', place].filter(Boolean).join(', ');
}

export function meanMs({ setUps, setUpMs, tearDownMs }: ProfiledFixture): number {
  return (setUpMs + tearDownMs) / Math.max(1, setUps);
}
