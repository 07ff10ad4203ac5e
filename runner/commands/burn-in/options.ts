import * as v from 'valibot';
import { CONDITIONS } from '../../../lib/stress/stress.js';
import { BUDGET_OPTION, EXECUTION_OPTIONS, MARGIN_OPTION, PER_CHANGE_OPTION } from '../../options/command-options.js';
import { atLeastOne, kind, share, whole, yesOrNo } from '../../options/kinds.js';
import { type OptionsOf, underHeading } from '../../options/option.js';
import { stopAfter } from '../../options/playwright-options.js';

const isBetween = (value: number): boolean => value > 0 && value < 1;

export const BURN_IN_OPTIONS = {
  ...EXECUTION_OPTIONS,
  ...PER_CHANGE_OPTION,
  ...underHeading('Races:', {
    races: yesOrNo.flag('--races', 'look for races first, and repeat what held'),
    ...MARGIN_OPTION,
  }),
  ...BUDGET_OPTION,
  ...underHeading('Evidence:', {
    /** `stable` means that a test fails less often than this. Between 0 and 1. Default: 0.05. Not with `repeatEach`. */
    maxFlakeRate: share(isBetween, 'between 0 and 1, such as 0.05 for 5%').flag(
      '--max-flake-rate <rate>',
      'run until a clean test is shown to fail less often than this (default: 5%)',
    ),
    confidence: share(isBetween, 'between 0 and 1, such as 0.95 for 95%').flag(
      '--confidence <level>',
      'how sure that is (default: 95%)',
    ),
    repeatEach: atLeastOne.flag('--repeat-each <count>', 'run each test exactly this often instead'),
    indirectShare: share((value) => value > 0 && value <= 1, 'above 0 and at most 1, such as 0.2 for 20%').flag(
      '--indirect-share <share>',
      'of the runs, for a selected test that was not itself edited (default: 20%)',
    ),
    /** Do two runs in three with delayed requests or a throttled CPU. `true` is both. `clock` then tries hard dates. */
    stress: kind(
      v.union([v.boolean(), v.pipe(v.array(v.picklist([...CONDITIONS, 'clock'])), v.nonEmpty())]),
      'one or more of network, cpu and clock',
      (typed) => typed.split(','),
    ).flag('--stress [conditions]', 'network or cpu for two runs in three (default: both), or clock for hard dates'),
    seed: whole(0, Number.MAX_SAFE_INTEGER, 'a whole number, 0 or more').flag(
      '--seed <number>',
      'replay the stress of an earlier burn-in',
    ),
    fresh: yesOrNo.flag('--fresh', 'start a new worker for every run'),
    maxFailures: stopAfter('flaky or broken'),
  }),
};

export interface BurnInOptions extends OptionsOf<typeof BURN_IN_OPTIONS> {}
