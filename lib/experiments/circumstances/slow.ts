// A slower server or CPU, with the test's timeouts as they are. The placebo is as slow and has more time, so order is not the cause.
import { describeStress, MAX_CPU_RATE, type Stress } from '../../stress/stress.js';
import { idOf } from '../../stress/thing.js';
import { NO_TIMELINE } from '../../stress/trace.js';
import type { Log, Method, Variation } from '../log.js';
import { answersIn } from '../reported.js';
import type { Study, Treatment } from '../study.js';
import { tryOut } from '../try-out.js';
import { SLOW_REQUEST_MS, tryOrders } from './late-things.js';

/** Any test fails on a machine that is slow enough. With no report, only one that has less room than this is blamed. */
const TIMES_SLOWER = 2;
const LEAST_DELAY_MS = 200;
const MOST_DELAY_MS = 60_000;

export function* slower(study: Study): Method {
  yield* tryTimesSlower(study, TIMES_SLOWER);
  if (study.log.proofs.length === 0) yield* tryShortTimeouts(study);
}

/** A slow network leaves a test the timeouts of its config, and breaks a shorter one that is written into a call. */
function* tryShortTimeouts(study: Study): Method {
  const parts = [...durationsIn(study.log).keys()];
  if (parts.length === 0) return;
  const lateBy = (delayMs: number, requests: string[]): Variation => ({
    stress: { condition: 'network', delayMs, requests },
  });
  yield* tryOut(study, {
    cause: 'slow',
    parts,
    variationOf: (requests) => lateBy(SLOW_REQUEST_MS, requests),
    placeboOf: (requests) => lateBy(0, requests),
    nameOf: (requests) => `with ${listOf(requests)} ${SLOW_REQUEST_MS} ms slower`,
  });
}

/** For a failure that is reported. */
export function muchSlower(study: Study): Method {
  return tryTimesSlower(study, MAX_CPU_RATE);
}

/** Those that took at least twice as long there as here. Only that tells a slow answer from a stream or a long poll. */
export function* withReportedRequests(study: Study): Method {
  const here = durationsIn(study.log);
  const slow = (study.reported?.requests ?? []).flatMap(({ name, ms }): [string, number][] => {
    const ownMs = here.get(name) ?? Infinity;
    return ms - ownMs >= Math.max(LEAST_DELAY_MS, ownMs) ? [[name, ms - ownMs]] : [];
  });
  if (slow.length === 0) return;
  const late = slow.map(([name]) => idOf({ kind: 'request', name }));
  const seen = study.log.watched?.trace ?? NO_TIMELINE;
  yield* tryOrders(study, [{ late, schedule: undefined }], { seen, marginMs: delayOf(slow) });
  const timed = lateRequests(slow);
  if (answersIn(study).length === 0)
    yield* tryOut(study, { ...timed, nameOf: (parts) => `${timed.nameOf(parts)}, and no more time` });
}

function* tryTimesSlower(study: Study, times: number): Method {
  const durations = durationsIn(study.log);
  if (durations.size === 0) return;
  const longestMs = Math.max(...durations.values());
  const slowest = [...durations].flatMap(([name, ms]): [string, number][] =>
    ms >= longestMs / 2 ? [[name, (times - 1) * ms]] : [],
  );
  if (delayOf(slowest) >= LEAST_DELAY_MS)
    yield* tryOut(study, { ...lateRequests(slowest), nameOf: (names) => `with ${listOf(names)} ${times}x slower` });
  if (answersIn(study).length > 0) return;
  const cpu: Stress = { condition: 'cpu', rate: times };
  yield* tryOut(study, {
    cause: 'slow',
    parts: ['cpu'],
    variationOf: () => ({ stress: { ...cpu, keepsTimeouts: true } }),
    placeboOf: () => ({ stress: cpu }),
    nameOf: () => `with ${describeStress(cpu)}, and no more time`,
  });
}

/** Each is as late as the latest of those that are chosen. */
function lateRequests(delays: [name: string, ms: number][]): Treatment {
  const stressOf = (requests: string[]): Stress => ({
    condition: 'network',
    delayMs: delayOf(delays.filter(([name]) => requests.includes(name))),
    requests,
  });
  return {
    cause: 'slow',
    parts: delays.map(([name]) => name),
    variationOf: (requests) => ({ stress: { ...stressOf(requests), keepsTimeouts: true } }),
    placeboOf: (requests) => ({ stress: stressOf(requests) }),
    nameOf: (requests) => `with ${listOf(requests)} as slow as in that run`,
  };
}

function delayOf(delays: [name: string, ms: number][]): number {
  return Math.round(Math.min(MOST_DELAY_MS, Math.max(0, ...delays.map(([, ms]) => ms))));
}

function listOf(requests: string[]): string {
  return requests.length > 2 ? `${requests.length} requests` : requests.join(' and ');
}

/** Of the requests that were answered, by name. */
function durationsIn({ watched }: Log): Map<string, number> {
  const requests = watched?.trace?.moments.filter(({ kind }) => kind === 'request') ?? [];
  return new Map(
    requests.flatMap(({ name, atMs, answeredMs, endMs = answeredMs }) =>
      endMs === undefined ? [] : [[name, endMs - atMs]],
    ),
  );
}
