import type { KilnEvent } from '../../../lib/results/events.js';
import { type RaceResult, toRaceResult } from '../../../lib/results/race-result.js';
import type { PackedRunBag } from '../../../lib/testing/bags/run-bag.js';
import { checkOptions } from '../../options/check-options.js';
import { ifNothingChanged } from '../../steps/changes/nothing-changed.js';
import { type Done, deliver, openBundle } from '../../steps/deliver.js';
import { clearReportFiles } from '../../steps/report-files.js';
import { withRunBag } from '../../steps/with-run-bag.js';
import { RACE_OPTIONS, type RaceOptions } from './options.js';
import { planRaces, type RacePlan } from './plan-races.js';
import { searchSuite } from './search-suite.js';

/**
 * Makes things late in each selected test, to find the races that it can lose, and with `fix` mends them. Racy tests
 * never reject: see `ok`.
 * @throws {KilnError} For a bad option or quarantine list, or a missing config or Playwright.
 */
export async function findRaces(options: RaceOptions = {}): Promise<RaceResult> {
  checkOptions(options, RACE_OPTIONS);
  clearReportFiles(options);
  const plan = await planRaces(options);
  const bundle = await openBundle('races', plan);
  const idle = await ifNothingChanged(plan, (callState) => ({
    ...toRaceResult([], { marginMs: plan.marginMs }, callState),
    ...(plan.fix && { patch: '' }),
  }));
  const done = idle ?? (await withRunBag(plan, (bag) => searchAndFix(plan, bag)));
  return deliver(done, plan, bundle);
}

async function searchAndFix(plan: RacePlan, bag: PackedRunBag): Promise<Done<RaceResult>> {
  const { fix, controls } = plan;
  // The last event is the mending's to send.
  const onEvent = (event: KilnEvent): unknown => (fix && event.type === 'end') || controls.onEvent?.(event);
  const { searched, ...done } = await searchSuite({ ...plan, controls: { ...controls, onEvent } }, bag);
  if (!fix) return done;
  // It brings a parser, which no other search should have to load.
  const { fixRaces }: typeof import('./fix-races.js') = require('./fix-races.js');
  return { result: await fixRaces(done.result, searched, { ...plan, fix }, bag) };
}
