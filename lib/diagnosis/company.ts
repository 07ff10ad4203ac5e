// Experiments with other tests: before the one under study, or beside it.

import { refOf, type TestRef } from '../results/test-ref.js';
import { plural } from '../results/words.js';
import { addCounts } from '../statistics/counts.js';
import type { Finding, Hypothesis, Inquiry } from './inquiry.js';
import type { Step } from './lab.js';

export async function tryAfter(inquiry: Inquiry, steps: Step[], { cures = false } = {}): Promise<Finding | undefined> {
  const { trials } = inquiry;
  const after = (part: Step[]): Hypothesis => ({
    name: `after ${nameOf(part)}`,
    cause: 'order',
    setup: { after: part },
    tries: 1,
    cures,
  });
  const sound = (): Step[] => steps.filter((step) => !trials.failedSteps.has(step));
  let suspects = sound();
  if (suspects.length === 0) return undefined;
  if (!(await inquiry.screen(after(suspects)))) {
    // A failure takes the worker, and what was left in it, away.
    if (sound().length === suspects.length || sound().length === 0) return undefined;
    suspects = sound();
    if (!(await inquiry.screen(after(suspects)))) return undefined;
  }
  const found = await inquiry.pinDown(suspects, after);
  if (!found) return undefined;
  const where =
    trials.spoiledBy === 'nothing'
      ? ''
      : ' The state is outside the worker, and lasts until the web server and set-up are run again.';
  return cures
    ? {
        cause: 'order',
        summary: `It fails alone, and passes after ${nameOf(found)}.${where}`,
        setup: {},
        needs: refsOf(found),
      }
    : {
        cause: 'order',
        summary: `It fails after ${nameOf(found)}.${where}`,
        setup: { after: found },
        polluters: refsOf(found),
      };
}

/** For a test that has come to fail alone after this many runs on one stage. */
export async function tryAfterItself(inquiry: Inquiry, runs: number): Promise<Finding | undefined> {
  const { trials, own } = inquiry;
  const name = `after ${plural(runs, 'run')} of its own`;
  const hypothesis: Hypothesis = {
    name,
    cause: 'order',
    setup: { after: Array.from({ length: runs }, () => own) },
    tries: 1,
  };
  // The runs so far were on a stage that it had spoiled.
  const earlier = inquiry.control;
  [trials.spoiledBy, inquiry.control] = ['anything', addCounts()];
  if (await inquiry.confirm(hypothesis)) {
    const summary = `It fails ${name}, until set-up runs again.`;
    return { cause: 'order', summary, setup: hypothesis.setup, polluters: refsOf([own]).slice(-1) };
  }
  [trials.spoiledBy, inquiry.control] = ['nothing', addCounts(earlier, inquiry.control)];
  return undefined;
}

export async function tryBeside(inquiry: Inquiry, steps: Step[]): Promise<Finding | undefined> {
  const beside = (part: Step[]): Hypothesis => ({
    name: `beside ${part[0] === inquiry.own ? 'copies of itself' : nameOf(part)}`,
    cause: 'parallelism',
    setup: { beside: part },
    tries: 10,
  });
  const suspects = steps.filter((step) => !inquiry.trials.failedSteps.has(step));
  if (inquiry.lab.workers < 2 || suspects.length === 0 || !(await inquiry.screen(beside(suspects)))) return undefined;
  const found = await inquiry.pinDown(suspects, beside);
  if (!found) return undefined;
  return {
    cause: 'parallelism',
    summary: `It fails ${beside(found).name}.`,
    setup: { beside: found },
    neighbours: refsOf(found),
  };
}

function refsOf(steps: Step[]): TestRef[] {
  return steps.flatMap(({ tests }) => tests.map(refOf));
}

function nameOf(steps: Step[]): string {
  const tests = refsOf(steps);
  return tests.length > 2 ? `${tests.length} other tests` : tests.map(({ title }) => `"${title}"`).join(' and ');
}
