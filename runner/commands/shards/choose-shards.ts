import type { ListResult } from '../../../lib/results/suite-result.js';
import { duration, plural } from '../../../lib/results/words.js';
import { planShards } from '../../../lib/shards/plan.js';
import { predictMs, priceGroups } from '../../../lib/shards/price.js';
import { readTimings, TIMINGS_FILE } from '../../../lib/shards/timings.js';
import { toMilliseconds } from '../../../lib/text/to-milliseconds.js';
import { checkOptions, invalid } from '../../options/check-options.js';
import { listSuite } from '../../playwright/start/list-suite.js';
import { planSuite } from '../../steps/plan-suite.js';
import { SHARDS_OPTIONS, type ShardsOptions } from './options.js';

/** The most jobs that a GitHub Actions matrix may have. */
const DEFAULT_MAX = 256;

export interface ShardsResult extends ListResult {
  /** `predictedMs` is absent without timings. */
  shards: { shard: string; tests: number; predictedMs?: number }[];
  /** For `strategy.matrix` in GitHub Actions. */
  matrix: { shard: string[] };
}

/**
 * Chooses the fewest shards that meet a target, and predicts what each will take. It runs no test.
 * @throws {KilnError} For a bad option or file, a missing config or Playwright, or a `target` without timings.
 */
export async function chooseShards(options: ShardsOptions): Promise<ShardsResult> {
  checkOptions(options, SHARDS_OPTIONS);
  const { target, testsPerShard, max = DEFAULT_MAX } = options;
  if ((target === undefined) === (testsPerShard === undefined))
    throw invalid('Give one of `target`, such as 10m, and `testsPerShard`.');
  const plan = await planSuite(options);
  const timings = await readTimings(plan.workspace.configDir);
  const isTimed = timings.files.length > 0;
  if (target !== undefined && !isTimed)
    throw invalid(`\`target\` needs ${TIMINGS_FILE}. Run \`kiln timings\`, or use \`testsPerShard\`.`);

  const selection = { ...plan.selection, sharding: { timings } };
  const { result: listed, configured, groups = [] } = await listSuite({ ...plan, selection });
  const { workers = 1 } = configured ?? {};
  if (!listed.ok) return { ...listed, kind: 'shards', shards: [], matrix: { shard: [] } };

  const items = priceGroups(groups, timings);
  const divide = (count: number): ShardsResult['shards'] => {
    const { shardOf } = planShards(items, count);
    return Array.from({ length: count }, (_, index) => ({
      shard: `${index + 1}/${count}`,
      tests: groups.reduce((total, { tests }, at) => total + (shardOf[at] === index ? tests.length : 0), 0),
      ...(isTimed && {
        predictedMs: predictMs(
          items.filter((_, at) => shardOf[at] === index),
          workers,
        ),
      }),
    }));
  };
  const slowest = (count: number): number => Math.max(...divide(count).map(({ predictedMs = 0 }) => predictedMs));
  const most = Math.max(1, Math.min(max, groups.length));
  const notices = [...listed.notices];
  let count = Math.min(
    most,
    Math.max(1, Math.ceil(groups.reduce((total, { tests }) => total + tests.length, 0) / (testsPerShard ?? 1))),
  );
  if (target !== undefined) {
    // Where the target is out of reach, the fewest shards that do as well as the most would.
    const goal = Math.max(toMilliseconds(target), slowest(most));
    count = firstWhere(most, (candidate) => slowest(candidate) <= goal);
    if (goal > toMilliseconds(target))
      notices.push(`The target is out of reach: even ${plural(most, 'shard')} would take ${duration(goal)}.`);
  }
  for (const message of notices.slice(listed.notices.length)) options.onEvent?.({ type: 'notice', message });
  const shards = divide(count);
  return { ...listed, kind: 'shards', notices, shards, matrix: { shard: shards.map(({ shard }) => shard) } };
}

/** The least number from 1 for which `holds` is true, given that it is for `most`. */
function firstWhere(most: number, holds: (candidate: number) => boolean): number {
  let [low, high] = [1, most];
  while (low < high) {
    const middle = Math.floor((low + high) / 2);
    if (holds(middle)) high = middle;
    else low = middle + 1;
  }
  return high;
}
