// The test and its pages at another date and time. Servers keep the real one, so each time has a placebo that is further from it.
import { median } from '../../statistics/median.js';
import { failsOnlyUnder } from '../controls.js';
import { excuse } from '../explained.js';
import { lookForHint } from '../hints.js';
import { failed, type Method, type Proof, type Run, signatureOf, type Variation } from '../log.js';
import { failsAsReported } from '../reported.js';
import { runOnce } from '../runs.js';
import type { Study } from '../study.js';
import { tryOut } from '../try-out.js';
import { Calendar, DAY, type Direction, type HardTime, HOUR, MINUTE } from './calendar.js';

/** For a test whose own zone has no daylight saving. */
const ZONE_WITH_CHANGES = 'America/New_York';
/** Each is four times the last, and none is a whole number of days, after which a window may come again. */
const REACHES = [15 * MINUTE, HOUR, 4 * HOUR, 16 * HOUR, 64 * HOUR];
const HALVINGS = 3;
const PROBES = 3;

interface ZonedTime {
  time: HardTime;
  calendar: Calendar;
  /** For a zone that is not the test's own. */
  env?: Variation['env'];
}

/** The past goes first, since a token that is valid now was not yet expired then. */
export function* otherTimes(study: Study): Method {
  for (const direction of [-1, 1] as const) {
    const isDone = yield* tryTimes(study, direction, (calendar) => hardTimesOf(calendar, nowOf(study), direction));
    if (isDone) return;
  }
  yield { kind: 'keepsToRealTime' };
}

export function* atReportedTime(study: Study): Method {
  if (!study.reported) return;
  const time = { name: 'as it was in that run', atMs: Date.parse(study.reported.startedAt) };
  yield* tryTimes(study, time.atMs < nowOf(study) ? -1 : 1, (calendar) => [{ time, calendar }], {
    hasFailedThen: true,
  });
}

/** For a test that always fails, as it would today if today were the end of the month. */
export function* atOrdinaryTime(study: Study): Method {
  if (study.log.watched?.trace?.hasFakeClock) return;
  const nowMs = nowOf(study);
  let timeZone = 'UTC';
  for (const direction of [-1, 1] as const) {
    const calendar = new Calendar(timeZone, nowMs, direction);
    const result = yield* tryOut(study, {
      cause: 'clock',
      cures: true,
      parts: ['ordinary'],
      variationOf: () => ({ clock: calendar.write(calendar.ordinaryBeyond(nowMs)) }),
      placeboOf: () => ({ clock: calendar.write(nowMs) }),
      nameOf: () => `with the clock on an ordinary day in the ${direction < 0 ? 'past' : 'future'}`,
    });
    const used = result.run?.pinsUsed;
    if (!used?.readsClock) return;
    timeZone = used.timeZone;
    if (result.is !== 'proved') continue;
    const own = new Calendar(timeZone, nowMs, direction);
    return yield* findWindow(study, result.proof, nowMs, (atMs) => ({ clock: own.write(atMs) }));
  }
}

function nowOf({ log }: Study): number {
  return Date.parse(log.runs[0]?.attempt.startTime ?? '');
}

function hardTimesOf(own: Calendar, nowMs: number, direction: Direction): ZonedTime[] {
  const ownChanges = own.changesOfOffset();
  const other = new Calendar(ZONE_WITH_CHANGES, nowMs, direction);
  return [
    ...[...own.hardTimes(), ...ownChanges].map((time) => ({ time, calendar: own })),
    ...(ownChanges.length > 0 ? [] : other.changesOfOffset()).map((time) => ({
      time: { ...time, name: `${time.name} in ${ZONE_WITH_CHANGES}` },
      calendar: other,
      env: { TZ: ZONE_WITH_CHANGES },
    })),
  ];
}

/** Nothing if the test cannot do with another time at all. */
function* passAt(study: Study, clock: string): Method<Run | undefined> {
  const isSteady = !study.log.controls.some(failed);
  const isOwn = ({ trial }: Run): boolean => trial.variation.clock === clock;
  for (let probe = 0; probe < (isSteady ? 1 : PROBES); probe++) {
    const run = yield* runOnce(study, { phase: 'screen', side: 'check', variation: { clock } });
    if (!failed(run)) return run;
  }
  if (isSteady && (yield* failsOnlyUnder(study, { clock }, {}))) yield* excuse(study.log, 'placebo', isOwn);
  return undefined;
}

/**
 * A test and its server may share a rule, such as for the end of a month, and then disagree only because their clocks do.
 * A server is never moved ahead, where it might delete what has expired by then.
 */
function* causeBehind(study: Study, proof: Proof, placebo: Variation): Method<'time' | 'clocksDiffer' | 'unknown'> {
  if (!proof.failing.pinsUsed?.meetsRealTime) return 'time';
  if (Date.parse(proof.variation.clock ?? '') > nowOf(study)) return 'unknown';
  const together = { ...proof.variation, withServers: true };
  const run = yield* runOnce(study, { phase: 'settle', side: 'check', variation: together });
  if (!failed(run)) return (yield* failsOnlyUnder(study, proof.variation, together)) ? 'clocksDiffer' : 'unknown';
  const isFair = run.pinsUsed?.meetsRealTime === false && signatureOf(run) === signatureOf(proof.failing);
  return isFair && (yield* failsOnlyUnder(study, together, { ...placebo, withServers: true })) ? 'time' : 'unknown';
}

/** False if some time was too far from the real one to tell anything. */
function* tryTimes(
  study: Study,
  direction: Direction,
  timesIn: (own: Calendar) => ZonedTime[],
  { hasFailedThen = false } = {},
): Method<boolean> {
  const { log } = study;
  let withServers = false;
  if (study.log.watched?.trace?.hasFakeClock) return true;
  const nowMs = nowOf(study);
  const inUtc = new Calendar('UTC', nowMs, direction);
  const used = (yield* passAt(study, inUtc.write(inUtc.ordinaryBeyond(nowMs))))?.pinsUsed;
  if (!used?.readsClock) return used !== undefined;
  const times = timesIn(new Calendar(used.timeZone, nowMs, direction));
  const testMs = median(study.log.controls.map(({ attempt }) => attempt.durationMs));
  // The nearest go first.
  const turnOf = ({ time }: ZonedTime): number => direction * time.atMs + (time.waitsMs ?? 0);
  for (const { time, calendar, env } of times.toSorted((a, b) => turnOf(a) - turnOf(b))) {
    const variationAt = (atMs: number): Variation => ({
      ...(env && { env }),
      clock: calendar.write(atMs),
      ...(withServers && { withServers }),
    });
    const start = log.runs.length;
    const atMs = time.atMs - (time.isCrossed ? Math.round(testMs / 2) : 0);
    const result = yield* tryOut(study, {
      cause: 'clock',
      parts: [time.name],
      variationOf: () => variationAt(atMs),
      placeboOf: () => variationAt(calendar.ordinaryBeyond(atMs)),
      nameOf: () => `with the clock ${time.name}`,
    });
    if (result.is === 'placebo') return false;
    if (result.is !== 'proved' || !failsAsReported(result.proof.failing, study.reported)) continue;
    const { proof } = result;
    const cause = yield* causeBehind(study, proof, variationAt(calendar.ordinaryBeyond(atMs)));
    if (cause === 'clocksDiffer' || (cause === 'unknown' && !hasFailedThen)) {
      yield { kind: 'withdrawn', proof };
      if (cause === 'unknown') {
        yield { kind: 'clocksDiffer', label: proof.label, variation: proof.variation };
        break;
      }
      const own = log.runs.slice(start).filter(({ trial }) => trial.variation.clock === proof.variation.clock);
      yield* excuse(log, 'placebo', (run) => own.includes(run) && !run.trial.variation.withServers);
      withServers = true;
      continue;
    }
    if (!time.isCrossed) yield* findWindow(study, proof, atMs, variationAt);
    break;
  }
  return true;
}

/** How far the failure reaches on each side of the time at which it is proved. */
function* findWindow(study: Study, proof: Proof, atMs: number, variationAt: (atMs: number) => Variation): Method {
  const ends: string[] = [];
  for (const side of [-1, 1]) {
    const variationOff = (ms: number): Variation => variationAt(atMs + side * ms);
    function* failsOff(ms: number): Method<boolean> {
      const { shows } = yield* lookForHint(study, {
        phase: 'measure',
        label: proof.label,
        variation: variationOff(ms),
      });
      return proof.label.cures ? !shows : shows;
    }
    let [failing, passing] = [0, 3 * DAY];
    for (const reach of REACHES) {
      if (!(yield* failsOff(reach))) {
        passing = reach;
        break;
      }
      failing = reach;
    }
    for (let halving = 0; halving < HALVINGS; halving++) {
      const middle = Math.round((failing + passing) / 2 / MINUTE) * MINUTE;
      if (yield* failsOff(middle)) failing = middle;
      else passing = middle;
    }
    ends.push(variationOff(failing).clock ?? '');
  }
  const [from = '', to = ''] = ends;
  yield { kind: 'window', from, to };
}
