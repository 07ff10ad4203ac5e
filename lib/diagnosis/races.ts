// The experiments of a search for races, as a part of a diagnosis.
import { type FoundRace, Search } from '../races/search.js';
import { describeSuspect, idOf } from '../stress/suspect.js';
import type { Finding, Hypothesis, Inquiry } from './inquiry.js';

export async function tryRaces(inquiry: Inquiry): Promise<Finding | undefined> {
  const { lab, trials } = inquiry;
  if (!lab.searchRaces || !trials.hasPages) return undefined;
  inquiry.open({ name: 'with its steps, requests, timers and frames late', cause: 'race' }, 'screening');
  const search = await lab.searchRaces((raceLab, marginMs) => new Search(raceLab, { marginMs }).run());
  const { log } = search.runs;
  const failures = log.filter(({ failed }) => failed).length;
  trials.noteOwnRuns(inquiry.record({ runs: log.length, failures, isCutShort: false }));

  const found: FoundRace[] = [];
  for (const race of search.races.toSorted((a, b) => a.marginMs - b.marginMs)) {
    // The search has its own proof. A diagnosis tries so much else that it asks for more.
    if (!(await inquiry.confirm(hypothesisOf(race)))) continue;
    found.push(race);
    trials.addFailure(race.failing.attempt);
    const [first = race] = found;
    const setup = first.cures ? {} : hypothesisOf(first).setup;
    inquiry.finding = { cause: 'race', summary: `It races with ${describeSuspect(first)}.`, setup, found };
  }
  return found.length > 0 ? inquiry.finding : undefined;
}

function hypothesisOf(race: FoundRace): Hypothesis {
  const { delayMs, cures } = race;
  return {
    name: `with a delay of ${delayMs} ms on ${describeSuspect(race)}`,
    cause: 'race',
    setup: { stress: { condition: 'race', delayMs, late: [idOf(race)] } },
    tries: 1,
    cures,
    failureMs: race.failing.attempt.durationMs,
  };
}
