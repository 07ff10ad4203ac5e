import { MAX_SHARDS } from '../../../lib/results/shard.js';
import { atLeastOne, duration, whole } from '../../options/kinds.js';
import type { OptionsOf } from '../../options/option.js';
import { BEHAVIOUR_OPTIONS } from '../../options/playwright-options.js';
import { LIST_OPTIONS } from '../../options/suite-options.js';

const { shard: _, ...UNSHARDED_OPTIONS } = LIST_OPTIONS;

export const SHARDS_OPTIONS = {
  target: duration.flag('--target <time>', 'how long the slowest shard may take, such as 10m'),
  testsPerShard: atLeastOne.flag('--tests-per-shard <count>', 'go by count instead'),
  max: whole(1, MAX_SHARDS).flag('--max <count>', 'the most shards (default: 256)'),
  ...UNSHARDED_OPTIONS,
  workers: BEHAVIOUR_OPTIONS.workers,
  fullyParallel: BEHAVIOUR_OPTIONS.fullyParallel,
};

export interface ShardsOptions extends OptionsOf<typeof SHARDS_OPTIONS> {}
