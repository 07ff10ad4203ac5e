import type { Lab } from '../../../lib/experiments/inquiry.js';
import { failed, type Observation } from '../../../lib/experiments/log.js';
import type { Runnable } from '../../../lib/experiments/runnables.js';
import type { Seen } from '../../../lib/repairs/lab.js';
import type { Lead } from '../../../lib/repairs/lead.js';
import type { RaceStress } from '../../../lib/stress/stress.js';
import { idOf } from '../../../lib/stress/thing.js';

/** Three runs: one finds what a release changes, one views that with the thing held, and one with nothing late. */
export async function viewStep(lab: Lab, stress: Lead['stress'], predecessors: Runnable[]): Promise<Seen | string> {
  let after: Runnable[] | undefined;
  const run = (own: RaceStress): Promise<Observation | undefined> => {
    const place = { maxDepth: after ? 0 : 2, mayShareWorker: false, mayFollowFailure: false };
    return lab.run({ phase: 'observe', side: 'check', variation: { stress: own, after }, ...place });
  };
  let first = await run(stress);
  if (!first?.trace?.viewed && predecessors.length > 0) {
    after = predecessors;
    first = await run(stress);
  }
  const subjects = first?.trace?.viewed?.subjects;
  if (!first || !subjects) return 'the test does not get there again under the delay.';
  const views = { ...stress.views, subjects };
  const held = await run({ ...stress, views });
  if (failed(first) && (!held || failed(held))) return 'the test still fails when the page has caught up there.';
  const request = stress.late.findLast((id) => id.startsWith('request:'));
  const plain = await run({ condition: 'race', delayMs: stress.delayMs, late: [], views, locates: Boolean(request) });
  const [late, onTime] = [held?.trace?.viewed, plain?.trace?.viewed];
  if (!late || !onTime) return 'the test does not get there in every run.';
  const askedAt = plain?.trace?.moments.find((moment) => idOf(moment) === request)?.lines?.[0];
  return { late, onTime, step: views.step, askedAt };
}
