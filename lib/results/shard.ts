import { KilnError } from '../kiln-error.js';
import { digest } from '../text/digest.js';

/** `current` counts from 1. */
export interface Shard {
  current: number;
  total: number;
}

/** `first` is the index of the first job. Kubernetes gives no total. */
const VENDORS = [
  { index: 'BUILDKITE_PARALLEL_JOB', total: 'BUILDKITE_PARALLEL_JOB_COUNT', first: 0 },
  { index: 'CIRCLE_NODE_INDEX', total: 'CIRCLE_NODE_TOTAL', first: 0 },
  { index: 'CI_NODE_INDEX', total: 'CI_NODE_TOTAL', first: 1 },
  { index: 'JOB_COMPLETION_INDEX', total: 'KILN_SHARD_TOTAL', first: 0 },
];

export const MAX_SHARDS = 10_000;

export function isShard({ current, total }: Shard): boolean {
  return (
    Number.isInteger(current) && Number.isInteger(total) && current >= 1 && current <= total && total <= MAX_SHARDS
  );
}

/** Reads `2/5`, `auto`, or `auto/5` for a CI that gives only the index. */
export function resolveShard(shard: string | Shard, env: Record<string, string | undefined>): Shard {
  if (typeof shard === 'object') return shard;
  const [index, total] = shard.split('/');
  if (index !== 'auto') return { current: Number(index), total: Number(total) };
  const vendor = VENDORS.find((each) => env[each.index]);
  if (!vendor)
    throw refusal(
      `finds none of ${VENDORS.map((each) => each.index).join(', ')}. Make the job parallel, or give the shard as 2/5.`,
    );
  const count = total ?? env[vendor.total];
  if (!count) throw refusal(`finds ${vendor.index}, but no total. Give it as auto/5, or set ${vendor.total}.`);
  const found = { current: Number(env[vendor.index]) - vendor.first + 1, total: Number(count) };
  if (!isShard(found))
    throw refusal(
      `cannot use ${vendor.index}=${env[vendor.index]}, counted from ${vendor.first}, with a total of ${count}.`,
    );
  return found;
}

function refusal(problem: string): KilnError {
  return new KilnError('INVALID_OPTION', `\`shard\` auto ${problem}`);
}

/** Equal on all shards that worked from the same facts, in whatever order. */
export function planHash(facts: string[]): string {
  return digest(facts.toSorted().join(), 16);
}
