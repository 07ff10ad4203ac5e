import { FailurePile } from '../burn-in/failure-pile.js';
import { failureOf } from '../results/attempt.js';
import type { Race, RaceTest, RaceVerdict } from '../results/race-result.js';
import type { ListedTest } from '../results/suite-result.js';
import { refOf } from '../results/test-ref.js';
import { plural, USED_UP } from '../results/words.js';
import { FAMILY_WORDS, type Family } from '../stress/suspect.js';
import { MARGIN_ANNOTATION } from '../stress/trace.js';
import type { Run } from './lab.js';
import type { Search } from './search.js';

/** What a search came to. `races` are its own, as `describeRace` gives them. A test that never started has neither. */
export function judge(test: ListedTest, search?: Search, races: Race[] = []): RaceTest {
  const [verdict, summary] = search ? conclude(search) : unsearched(test);
  const groupOf = ({ attempt }: Run, count: number) => ({ count, error: failureOf(attempt), attempt });
  const log = search?.runs.log ?? [];
  return {
    ...refOf(test),
    verdict,
    quarantined: test.quarantined,
    summary,
    ...(summary === USED_UP && { repeatable: false }),
    runs: log.length,
    undelayed: search?.runs.undelayed ?? { runs: 0, failures: 0 },
    races: races.toSorted((a, b) => a.marginMs - b.marginMs),
    tried: [...(search?.tried ?? [])].map(([family, delays]) => ({ family, delaysMs: [...delays] })),
    unreached: [...(search?.unreached ?? [])].map(([family, reason]) => ({ family, reason })),
    durationMs: Math.round(log.reduce((total, { durationMs }) => total + durationMs, 0)),
    failureGroups: search
      ? FailurePile.merge([
          ...search.races.filter(({ cures }) => !cures).map((race) => groupOf(race.failing, race.delayed.failures)),
          ...FailurePile.groupsOf([search.runs.undelayedFailures]),
          ...search.unexplained.map((run) => groupOf(run, 1)),
        ])
      : [],
  };
}

export function stripOf({ runs }: Search): string {
  return runs.log.map(({ failed }) => (failed ? 'F' : '.')).join('');
}

function unsearched({ skipped }: ListedTest): [RaceVerdict, string] {
  return skipped ? ['skipped', 'It is skipped.'] : ['inconclusive', 'It never ran.'];
}

function conclude(search: Search): [RaceVerdict, string] {
  const { races, ending, unexplained } = search;
  const { runs, failures } = search.runs.undelayed;
  const alone = `With no delay it failed ${failures} of ${plural(runs, 'run')}`;
  if (races.length > 0) return ['racy', `It has ${plural(races.length, 'race')}.`];
  if (/^\.+F{6,}$/.test(stripOf(search))) return ['inconclusive', USED_UP];
  const explains = ending === 'finished' ? ', and no delay explains it' : '';
  if (failures > 0 && failures < runs) return ['flaky', `${alone}${explains}.`];
  if (failures > 0 && ending === 'finished') return ['broken', `${alone}, and no delay cures it.`];
  if (ending === 'skipped' && search.runs.log.length === 0) return ['skipped', 'It is skipped.'];
  if (ending === 'badMargin') return ['inconclusive', `Its ${MARGIN_ANNOTATION} annotation is not a time.`];
  if (ending === 'outOfTime') return ['inconclusive', 'The search was stopped before every delay had been tried.'];
  if (ending !== 'finished') return ['inconclusive', 'It is skipped at times, or a test or hook before it fails.'];
  if (unexplained.length > 0)
    return [
      'inconclusive',
      `It failed under a delay, but not reliably. ${alone}. A burn-in can say how often it does.`,
    ];
  return ['held', whatHeld(search)];
}

function whatHeld({ tried, unreached, cumulative, marginMs }: Search): string {
  const list = (families: Family[]): string =>
    new Intl.ListFormat('en-GB').format(families.map((family) => FAMILY_WORDS[family]));
  const reached = [...tried.keys()].filter((family) => family !== 'requests' || !unreached.has(family));
  const nothing =
    marginMs === 0 ? 'Its margin is 0, so nothing was made late.' : 'It has nothing that can be made late.';
  return [
    reached.length > 0 ? `It held with its ${list(reached)} up to ${marginMs} ms late.` : nothing,
    ...(cumulative.size > 0 ? [`It fails when the delays of its ${list([...cumulative])} add up.`] : []),
    ...[...unreached].map(([family, reason]) => `Not reached: ${FAMILY_WORDS[family]}, because ${reason}.`),
  ].join(' ');
}
