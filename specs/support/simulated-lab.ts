// A lab for a test whose behaviour is a function, in a suite of tests named t0, t1 and so on.

import { datesOf, diagnosisOf } from '../../lib/diagnosis/investigate.js';
import { diagnosisVerdictOf } from '../../lib/diagnosis/verdict.js';
import { OutOfTime } from '../../lib/experiments/inquiry.js';
import { idOfRunnable, runnablesOf } from '../../lib/experiments/runnables.js';
import { withDates } from '../../lib/output/words/dated-test.js';
import { describeDiagnosis, describeOtherCauses } from '../../lib/output/words/diagnosed-test.js';
import { describeSearch } from '../../lib/output/words/searched-test.js';
import { searchOf } from '../../lib/races/search.js';
import { searchVerdictOf } from '../../lib/races/verdict.js';
import { seededNumber, workerEnvOf } from '../../lib/stress/pins.js';
import { RequestNames } from '../../lib/stress/request-names.js';
import { idOf, isPageCode, thingOf, touches } from '../../lib/stress/thing.js';
import { attemptOf, seeded, unitOf } from './records.js';
import { play, sceneOf } from './simulated-page.js';

/** The ids of this many steps' pauses, requests or timers. */
export const pauses = (count) =>
  Array.from({ length: count }, (_, n) => [`beforeRead:a.ts:${n + 1}`, `afterAction:a.ts:${n + 1}`]).flat();
export const requests = (count) => Array.from({ length: count }, (_, n) => `request:GET /r${n}`);
export const timers = (count) => Array.from({ length: count }, (_, n) => `timer:/app.js:${n + 1}:1`);

/**
 * `fails` may also answer `'skip'`, or an error. It is told the titles that have run in this `worker`, on this `server`
 * and `ever`. It is also told the `order` of a `scene`, which by default is made of `ids`. Wherever a trial allows it, the worker has run
 * `company` first. Its neighbours have all had their turn after `runsInTurn` of its runs. `ids` may be a function of the run's
 * number, and `holds` says whether a delay takes hold.
 */
export function simulatedLab(
  fails,
  own,
  {
    ids,
    scene = undefined,
    maxRuns = Infinity,
    failureMs = 100,
    margin = undefined,
    company = [],
    timeZone = 'UTC',
    requestMs = 0,
    holds = () => true,
    runsInTurn = 1,
  },
) {
  const ever = [];
  const random = seeded(7);
  let [server, worker, workerEnv] = [[], undefined, undefined];
  let hasFailed = false;
  let inTurn = 0;
  const timesIn = (titles) => titles.filter((title) => title === own).length;
  const remember = (...titles) => [worker, server, ever].map((history) => history.push(...titles));
  const lab = {
    runs: 0,
    workers: 0,
    run: async (trial) => {
      if (++lab.runs > maxRuns) throw new OutOfTime();
      const { after, beside = [], stress, clock, withServers, seed } = trial.variation;
      const env = workerEnvOf(trial.variation);
      const pinsUsed = { readsClock: false, timeZone, draws: [] };
      if (trial.isOnNewStage) [server, worker] = [[], undefined];
      const isFit =
        worker && timesIn(worker) <= trial.maxDepth && (trial.mayShareWorker || timesIn(worker) === worker.length);
      if (after || !isFit || (hasFailed && !trial.mayFollowFailure) || JSON.stringify(env) !== workerEnv) {
        [worker, workerEnv, hasFailed] = [[], JSON.stringify(env), false];
        lab.workers++;
        remember(...(after?.map(idOfRunnable) ?? (trial.mayShareWorker ? company : [])));
      }
      const names = new RequestNames(stress);
      const named = ({ kind, name }) =>
        kind === 'request'
          ? { kind, ...names.add(name.split(' ')[0], `http://app${name.split(' ')[1]}`) }
          : { kind, name };
      const ownIds = typeof ids === 'function' ? ids(lab.runs) : ids;
      const things = ownIds.map((id) => named(thingOf(id)));
      const { steps, moments, order } = play(scene ?? sceneOf(things, requestMs), stress, holds);
      const lateMsOf = (thing) => moments.find((moment) => idOf(moment) === idOf(thing))?.lateMs ?? 0;
      for (const moment of moments) if (moment.kind === 'request' && requestMs) moment.endMs ??= requestMs;
      const history = after ? [] : worker;
      const place = {
        depth: timesIn(history),
        company: history.filter((title) => title !== own),
        followsFailure: hasFailed,
        workerAgeMs: 100 * (worker.length + 1),
      };
      const answer = fails({
        ...place,
        run: lab.runs,
        worker,
        server,
        ever,
        stress,
        beside: beside.map(idOfRunnable),
        env: env ?? {},
        now: () => {
          pinsUsed.readsClock = true;
          return new Date(clock ?? attemptOf().startTime);
        },
        serverNow: ({ canMove }) => {
          pinsUsed.meetsRealTime = !(canMove && withServers);
          return new Date(pinsUsed.meetsRealTime ? attemptOf().startTime : clock);
        },
        draw: (place) => {
          pinsUsed.draws.push({ place });
          return seed && (seed.at?.includes(place) ?? true) ? seededNumber(seed.value, place, 0) : random();
        },
        cpuRate: stress?.rate ?? 1,
        moments: things.map((thing) => ({
          ...thing,
          get lateMs() {
            return lateMsOf(thing);
          },
        })),
        order,
        lateMs: (id) => lateMsOf(things[ownIds.indexOf(id)] ?? thingOf(id)),
        intercepted: stress?.condition === 'network' || touches(stress?.late ?? [], 'requests'),
      });
      const status = answer === 'skip' ? 'skipped' : answer ? 'failed' : 'passed';
      const attempt = attemptOf({
        status,
        stress,
        ...(status === 'failed' && { durationMs: failureMs }),
        ...(answer === 'skip' && { expectedStatus: status }),
        ...(answer?.message && { errors: [answer] }),
      });
      remember(own);
      inTurn = beside.length > 0 && status !== 'failed' ? (inTurn + 1) % runsInTurn : 0;
      hasFailed ||= status === 'failed';
      if (status === 'failed' && !stress?.keepsWorker) worker = undefined;
      // A page gets its script only for a race.
      const seen = stress?.condition === 'race' ? moments : moments.filter((moment) => !isPageCode(moment));
      const trace = stress && stress.condition !== 'cpu' ? { steps, moments: seen, checks: [], margin } : undefined;
      return {
        ...place,
        attempt,
        trace,
        ...((clock || seed) && { pinsUsed }),
        hasNeighboursLeft: inTurn > 0,
        failedBefore: [],
        laneMs: attempt.durationMs,
      };
    },
  };
  return lab;
}

/** The test is at `place` in a file of three that is not parallel. */
export function simulatedSearch(fails, { place = 2, plan = {}, ...options } = {}) {
  const suite = runnablesOf([unitOf(['t0', 't1', 't2'])]);
  const whole = { marginMs: 500, ...plan };
  const lab = simulatedLab(fails, `t${place}`, { ids: [...pauses(3), ...requests(3), ...timers(2)], ...options });
  return { inquiry: searchOf(suite[place], suite, whole), lab, plan: whole, test: suite[place].tests[0] };
}

export async function searchSimulated(fails, options = {}) {
  const { inquiry, lab, plan, test } = simulatedSearch(fails, options);
  const log = await inquiry.conduct(lab);
  const search = searchVerdictOf(log, plan);
  return { ...describeSearch(test, search), search, log, named: search.races.map(idOf) };
}

export async function diagnoseSimulated(fails, { size = 10, own = size - 2, reported = undefined, ...options } = {}) {
  const suite = runnablesOf(Array.from({ length: size }, (_, n) => unitOf([`t${n}`])));
  const lab = simulatedLab(fails, `t${own}`, { ids: requests(4), ...options });
  const log = await diagnosisOf({ own: suite[own], suite, workers: 2, marginMs: 500, reported }).conduct(lab);
  const verdict = diagnosisVerdictOf(log, reported);
  const otherCauses = describeOtherCauses(verdict, () => '');
  return { ...describeDiagnosis(suite[own].tests[0], verdict), otherCauses, workers: lab.workers, runs: lab.runs };
}

/** What a burn-in makes of a test that has passed 5 repeats, once its dates are tried. */
export async function datesSimulated(fails) {
  const suite = runnablesOf([unitOf(['t0'])]);
  const log = await datesOf({ own: suite[0], suite, workers: 1, marginMs: 500 }).conduct(
    simulatedLab(fails, 't0', { ids: [] }),
  );
  const stable = {
    ...suite[0].tests[0],
    verdict: 'stable' as const,
    runs: 5,
    failures: 0,
    freshRuns: 1,
    strip: '.....',
  };
  return withDates(stable, log, ({ clock }) => `--clock=${clock}`);
}
