import { kindOf, RACE_KINDS } from '../../../lib/stress/suspect.js';
import { LAB_OPTIONS } from '../../options/command-options.js';
import { atLeastOne, list, milliseconds, secret, whole } from '../../options/kinds.js';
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
    late: list(
      `an array of kind:name, or of kinds: ${RACE_KINDS.join(', ')}`,
      (entry) => kindOf(entry) !== undefined,
    ).flag('--late <kind:name>', 'make this late, as a race names it; may be repeated'),
    delayMs: milliseconds.flag('--delay-ms <ms>', 'by this long (default: 1000, or 500 for --late)'),
    cpuRate: whole(2, 100).flag('--cpu-rate <times>', "slow the page's CPU this many times"),
    workerEnv: secret(list('an array of NAME=value', (pair) => /^\w+=/.test(pair))).flag(
      '--worker-env <NAME=value>',
      'for workers and their browsers; may be repeated',
    ),
    repeatEach: atLeastOne.flag('--repeat-each <count>', 'give up after this many passes (default: 20)'),
  }),
};

/** Other tests are named by `file:line`, or by `id`. */
export interface ReproduceOptions extends OptionsOf<typeof REPRODUCE_OPTIONS> {}
