import * as v from 'valibot';
import { isSchedule, type Schedule } from '../../../lib/stress/schedule.js';
import { LAB_OPTIONS } from '../../options/command-options.js';
import { atLeastOne, kind, lateNames, list, milliseconds, secret, whole, yesOrNo } from '../../options/kinds.js';
import { type OptionsOf, underHeading } from '../../options/option.js';

const testNames = list('an array of tests, each as file:line or an id');

export const REPRODUCE_OPTIONS = {
  ...LAB_OPTIONS,
  ...underHeading('The experiment:', {
    after: testNames.flag('--after <test>', 'run this first, given as file:line or an id; may be repeated'),
    beside: testNames.flag('--beside <test>', 'run this meanwhile; may be repeated'),
    delay: list('an array of requests, such as GET /api/cart').flag(
      '--delay <request>',
      'delay this, such as "GET /api/cart"; may be repeated',
    ),
    late: lateNames.flag('--late <kind:name>', 'make this late, as a race names it; may be repeated'),
    delayMs: milliseconds.flag('--delay-ms <ms>', 'by this long (default: 1000, or 500 for --late)'),
    schedule: kind(
      v.custom<Schedule>(isSchedule),
      'test-first, page-first, oldest-first, stale-answer, or after- and a number',
    ).flag('--schedule <name>', 'end a delay of --late sooner, as this schedule of a search does'),
    cpuRate: whole(2, 100).flag('--cpu-rate <times>', "slow the page's CPU this many times"),
    keepTimeouts: yesOrNo.flag('--keep-timeouts', 'let --delay or --cpu-rate use up the time of the test'),
    clock: kind(
      v.pipe(v.string(), v.regex(/^\d{4}-\d\d-\d\dT[\d:.]+(Z|[+-]\d\d:\d\d)$/), v.check(isRealTime)),
      'a date and time with its zone, such as 2030-01-31T23:55Z or 2030-01-31T23:55+01:00',
    ).flag('--clock <time>', 'begin each run at this date and time, in the test and its pages'),
    seed: whole(0, 2 ** 31).flag('--seed <number>', 'decide what Math.random gives'),
    seedAt: list('an array of places, as a diagnosis names them').flag(
      '--seed-at <place>',
      'only here, so that other numbers stay random; may be repeated',
    ),
    workerEnv: secret(list('an array of NAME=value', (pair) => /^\w+=/.test(pair))).flag(
      '--worker-env <NAME=value>',
      'for workers and their browsers; may be repeated',
    ),
    repeatEach: atLeastOne.flag('--repeat-each <count>', 'give up after this many passes (default: 20)'),
  }),
};

/** Other tests are named by `file:line`, or by `id`. */
export interface ReproduceOptions extends OptionsOf<typeof REPRODUCE_OPTIONS> {}

/** `Date` takes 31 February for a day in March. */
function isRealTime(time: string): boolean {
  const day = time.slice(0, 10);
  return !Number.isNaN(Date.parse(time)) && new Date(day).toISOString().startsWith(day);
}
