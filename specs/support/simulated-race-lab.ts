// Searches a test whose behaviour is a function of what is late.

import { judge } from '../../lib/races/judge.js';
import { OutOfTime } from '../../lib/races/lab.js';
import { Search } from '../../lib/races/search.js';
import { idOf, isAmong, kindOf } from '../../lib/stress/suspect.js';
import { attemptOf, testOf } from './records.js';

/** The ids of this many steps' pauses, requests or timers. */
export const pauses = (count) =>
  Array.from({ length: count }, (_, n) => [`beforeRead:a.ts:${n + 1}`, `afterAction:a.ts:${n + 1}`]).flat();
export const requests = (count) => Array.from({ length: count }, (_, n) => `request:GET /r${n}`);
export const timers = (count) => Array.from({ length: count }, (_, n) => `timer:/app.js:${n + 1}:1`);

/** `fails` may also answer `'skip'`, or an error. Requests all start at once, and the rest one after another. */
export async function searchSimulated(
  fails,
  { ids = [...pauses(3), ...requests(3), ...timers(2)], maxRuns = Infinity, margin, plan = {} } = {},
) {
  const suspects = ids.map((id) => ({ kind: kindOf(id), name: id.slice(id.indexOf(':') + 1) }));
  let [run, position, hasPredecessors] = [0, 0, false];
  const lab = {
    addPredecessors: () => {
      const isNew = !hasPredecessors;
      hasPredecessors = true;
      return isNew;
    },
    run: async (stress, worker) => {
      if (++run > maxRuns) throw new OutOfTime();
      if (worker === 'fresh') position = 0;
      const moments = suspects.map((suspect, at) => ({
        ...suspect,
        atMs: suspect.kind === 'request' ? 0 : at,
        lateMs: stress && isAmong(stress.late, suspect) ? stress.delayMs : 0,
      }));
      const lateMs = (id) => moments.find((moment) => idOf(moment) === id).lateMs;
      const answer = fails({ lateMs, run, position, stress, hasPredecessors });
      const status = answer === 'skip' ? 'skipped' : answer ? 'failed' : 'passed';
      const attempt = attemptOf({
        status,
        ...(answer === 'skip' && { expectedStatus: status }),
        ...(answer?.message && { errors: [answer] }),
      });
      const done = { attempt, position, trace: stress && { steps: [], moments, unreached: {}, margin } };
      position = status === 'failed' ? 0 : position + 1;
      return done;
    },
  };
  const search = await new Search(lab, { marginMs: 500, ...plan }).run();
  return { ...judge(testOf('a'), search), search, named: search.races.map(idOf) };
}
