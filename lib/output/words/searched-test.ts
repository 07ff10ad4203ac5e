// The verdict of a search, as a result gives it.
import { MAX_RACES } from '../../experiments/circumstances/late-things.js';
import { type Obstacle, type SearchReason, type SearchVerdict, VERDICT_OF } from '../../races/verdict.js';
import type { Excuse, Race, RaceTest, Unfinished } from '../../results/race-result.js';
import type { ListedTest } from '../../results/suite-result.js';
import { refOf, type TestRef } from '../../results/test-ref.js';
import { COLD_START, duration, plural, USED_UP } from '../../results/words.js';
import { describeThing, FAMILY_WORDS, type Family, thingOf } from '../../stress/thing.js';
import { MARGIN_ANNOTATION } from '../../stress/trace.js';

const SHOWN_REQUESTS = 3;

const OBSTACLES: Record<Obstacle, string> = {
  absent: 'some that a run with no delay had did not come when they were to be late',
  fakeClock: '`page.clock` controls the timers and frames',
  script: "it fails whenever Kiln's script is in its pages",
  interception: 'it fails whenever its requests are intercepted, which also turns the cache off',
  copies: 'it fails whenever an event reaches its page as a copy, even on time',
  escaped: 'all went past every route, as files do that a service worker or a cache has',
  someEscaped: 'some went past every route, as files do that a service worker or a cache has',
  earlierPages:
    "a page was open before the test's first call to it, as in Electron, and only what followed can be late",
};

/** The others are told as what was not reached. */
const EXCUSES: Partial<Record<Excuse, string>> = {
  company: 'It fails in a worker that has run certain other tests, which `kiln diagnose` can name.',
  reuse: 'It fails in a worker that has run it before.',
  need: 'It needs earlier tests, so those ran first.',
  addsUp: 'It fails when several delays add up to more than the margin.',
  setUp: 'It failed while what set-up gives it was lost, and those runs were done again.',
};

/** `races` are those of the search, as `describeRace` gives them. A test that never started has no search. */
export function describeSearch(
  test: TestRef & Pick<Partial<ListedTest>, 'quarantined' | 'skipped'>,
  search?: SearchVerdict,
  { races = [], unfinished }: { races?: Race[]; unfinished?: Unfinished } = {},
): RaceTest {
  const runs = search?.runs ?? [];
  const isOpen = search?.reason === 'hasRaces' && !unfinished && VERDICT_OF[search.restReason] === 'inconclusive';
  const unsearched = test.skipped ? 'It is skipped.' : 'It never ran.';
  return {
    ...refOf(test),
    verdict: search ? VERDICT_OF[search.reason] : test.skipped ? 'skipped' : 'inconclusive',
    quarantined: test.quarantined ?? false,
    summary: [
      search ? summaryOf(search, search.reason) : unsearched,
      ...(unfinished ? standingOf(unfinished) : []),
    ].join(' '),
    ...(search?.reason === 'usedUp' && { repeatable: false }),
    ...(search?.reason === 'coldStart' && { cause: 'coldStart' }),
    runs: runs.length,
    undelayed: search?.undelayed ?? { runs: 0, failures: 0 },
    races,
    tried: search?.tried ?? [],
    unreached: search ? unreachedOf(search) : [],
    ...(search?.excused.length && { excused: search.excused }),
    ...(unfinished && { unfinished }),
    ...(isOpen && { doubt: summaryOf(search, search.restReason) }),
    durationMs: Math.round(runs.reduce((total, { durationMs }) => total + durationMs, 0)),
    failureGroups: search?.failureGroups ?? [],
  };
}

/** What was cleared, what is suspected, and what the rest needs. */
export function standingOf({ cleared, suspected, untried, runsLeft, etaMs }: Unfinished): string[] {
  const lead = thingOf(suspected?.late ?? '');
  const likeliest = lead ? `, most likely through ${describeThing(lead)}` : '';
  return [
    ...(cleared.length > 0 ? [`Cleared: its ${list(cleared)}.`] : []),
    ...(suspected ? [`Suspected: it failed with its ${list([suspected.family])} late${likeliest}.`] : []),
    ...(untried.length > 0 ? [`Left to try: its ${list(untried)}.`] : []),
    `The rest needs about ${plural(runsLeft, 'run')}${etaMs === undefined ? '' : ` and ${duration(etaMs)} of one worker`}.`,
  ];
}

function summaryOf(search: SearchVerdict, reason: SearchReason): string {
  const { runs, failures } = search.undelayed;
  const alone = `With no delay it failed ${failures} of ${plural(runs, 'run')}`;
  const stopped =
    search.runs.length > 0 ? 'The search was stopped before every order had been tried.' : 'It never ran.';
  return {
    hasRaces: `It has ${plural(search.races.length, 'race')}.`,
    usedUp: USED_UP,
    coldStart: COLD_START,
    leftOverData: `${search.leftOverSign} So its runs may pass on old data, whatever is late. Give each run data of its own, such as a unique value.`,
    staleBuild: `Its pages ran an earlier version of ${inProse(search.staleFiles)}, so the change was not checked. Build the application again, and stop any server that is left from before.`,
    failsAtTimes: `${alone}${search.isFinished ? ', and no delay explains it' : ''}.`,
    alwaysFails: `${alone}, and no delay cures it.`,
    skipped: 'It is skipped.',
    blocked: 'It is skipped at times, or a test or hook before it fails.',
    badMargin: `Its ${MARGIN_ANNOTATION} annotation is not a time.`,
    stopped: failures > 0 ? `${stopped} ${alone}.` : stopped,
    unexplained: `It has failed in a way that Kiln could not bring back, or trace to one late thing. ${alone}. Run \`npx kiln diagnose\` on it.`,
    nothingHeld: `Kiln made nothing of it late, so its passes show nothing. ${whatWasNotReached(unreachedOf(search)).join(' ')} To judge it by repeats alone, give it a ${MARGIN_ANNOTATION} annotation of '0'.`,
    tooManyRaces: `It has ${MAX_RACES} races or more, so a new one may hide among them. Mend some, or quarantine it.`,
    hiddenByRace:
      'Changed code calls the same helper as its accepted race does, so a new race may hide behind that one. Mend the accepted race.',
    passed: whatHeld(search),
  }[reason];
}

function unreachedOf({ unreached, escaped }: SearchVerdict): RaceTest['unreached'] {
  const more = escaped.length > SHOWN_REQUESTS ? ` and ${escaped.length - SHOWN_REQUESTS} more` : '';
  const names = ` (${escaped.slice(0, SHOWN_REQUESTS).join(', ')}${more})`;
  return [...unreached].map(([family, obstacle]) => ({
    family,
    reason: OBSTACLES[obstacle] + (obstacle === 'escaped' || obstacle === 'someEscaped' ? names : ''),
  }));
}

function whatHeld(search: SearchVerdict): string {
  const { tried, unreached, excused, marginMs, watched } = search;
  const isReached = (family: Family): boolean =>
    [undefined, 'absent', 'someEscaped', 'fakeClock', 'earlierPages'].includes(unreached.get(family));
  const reached = tried.flatMap(({ family, held }) => (held > 0 && isReached(family) ? [family] : []));
  const nothing = marginMs === 0 ? 'Its margin is 0, so nothing was made late.' : 'Kiln could make nothing of it late.';
  return [
    reached.length > 0 ? `It held with its ${list(reached)} up to ${marginMs} ms late.` : nothing,
    ...whatWasOnTime(tried.filter(({ family }) => reached.includes(family))),
    ...whatWasNotReached(unreachedOf(search)),
    ...(watched?.trace?.hasWorkers ? ['The work inside its web workers was not delayed.'] : []),
    ...(watched?.trace?.callsServer ? ["The server's own work was not delayed."] : []),
    ...excused.flatMap(({ because }) => EXCUSES[because] ?? []),
  ].join(' ');
}

function whatWasOnTime(tried: RaceTest['tried']): string[] {
  const parts = tried
    .filter(({ seen, held }) => held < seen)
    .map(
      ({ family, seen, held }) =>
        `${seen - held} of ${seen} ${family === 'rendering' ? 'frames and their events' : FAMILY_WORDS[family]}`,
    );
  return parts.length > 0 ? [`Left on time: ${inProse(parts)}.`] : [];
}

function whatWasNotReached(unreached: RaceTest['unreached']): string[] {
  return [...new Set(unreached.map(({ reason }) => reason))].map((reason) => {
    const families = unreached.filter((each) => each.reason === reason).map(({ family }) => family);
    return `Not reached: ${list(families)}, because ${reason}.`;
  });
}

function list(families: Family[]): string {
  return inProse(families.map((family) => FAMILY_WORDS[family]));
}

function inProse(parts: string[]): string {
  return new Intl.ListFormat('en-GB').format(parts);
}
