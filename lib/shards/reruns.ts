// Which bundles are tries of the same work.
import type { Bundle } from './bundle.js';

export function wasCutOff({ result }: Bundle): boolean {
  return !result || result.status === 'interrupted' || result.status === 'timedOut';
}

export function planOf({ result }: Bundle): string | undefined {
  return result?.shard?.plan;
}

/** Equal for the shards that divide one selection. A bundle from before selections were stored has only its plan. */
export function seriesOf({ kind, selection, shard }: Bundle): string {
  return JSON.stringify([kind, selection?.key, shard.total]);
}

export function isSameShard(a: Bundle, b: Bundle): boolean {
  const [planA, planB] = [planOf(a), planOf(b)];
  const isSamePlan = a.commit !== b.commit || !planA || !planB || planA === planB;
  return seriesOf(a) === seriesOf(b) && a.shard.current === b.shard.current && isSamePlan;
}

/** A try that began while the other was still running cannot be an answer to it. */
export function cameAfter(later: Bundle, earlier: Bundle): boolean {
  const gapMs = Date.parse(later.startedAt) - Date.parse(earlier.startedAt);
  return gapMs > 0 && gapMs >= (earlier.result?.durationMs ?? 0);
}

/**
 * Two jobs of a matrix may run the same shard in ways that Kiln cannot see, such as on two versions of Node. One's pass
 * must not be taken for a retry of the other's failure.
 */
export function isRerunOf(later: Bundle, earlier: Bundle): boolean {
  const [a, b] = [earlier.job, later.job];
  const isSibling =
    a?.name !== b?.name || (a?.attempt !== undefined && a.attempt === b?.attempt && a.runner !== b.runner);
  return isSameShard(later, earlier) && cameAfter(later, earlier) && (Boolean(later.partial) || !isSibling);
}

/** Whether it ran no test that had not been run before it. */
export function isNarrower(bundle: Bundle, all: Bundle[]): boolean {
  const earlier = all.filter(
    (other) => cameAfter(bundle, other) && other.selection?.setting === bundle.selection?.setting,
  );
  const known = new Set(earlier.flatMap(({ result }) => result?.tests.map(({ id }) => id) ?? []));
  return earlier.length > 0 && (bundle.result?.tests ?? []).every(({ id }) => known.has(id));
}
