// Accounts for every bundle in a folder: it counts, a rerun has taken its place, or it is named as a problem.
import { addTo } from '../add-to.js';
import type { Bundle } from './bundle.js';
import { isNarrower, isRerunOf, planOf, seriesOf, wasCutOff } from './reruns.js';

const KIND_WORDS = { run: 'run', 'burn-in': 'burn-in', races: 'search for races' };

export interface Coverage {
  /** Those whose tests count, oldest first. */
  bundles: Bundle[];
  /** Of those, the ones that a whole rerun has followed. Their failures count, and their errors do not. */
  replaced: Set<Bundle>;
  /** Everything that keeps them from being the whole of their selections. */
  problems: string[];
  notices: string[];
}

export function checkCoverage(all: Bundle[]): Coverage {
  const byAge = all.toSorted((a, b) => a.startedAt.localeCompare(b.startedAt) || a.shard.current - b.shard.current);
  const nameOf = namer(all);
  const problems: string[] = [];
  const replaced = new Set<Bundle>();
  for (const rerun of byAge) {
    const covers = (earlier: Bundle): boolean =>
      isRerunOf(rerun, earlier) && (!rerun.partial || Boolean(earlier.partial));
    const tries = byAge.filter((earlier) => !replaced.has(earlier) && covers(earlier));
    if (tries.filter(({ partial }) => !partial).length < 2) for (const earlier of tries) replaced.add(earlier);
    else
      problems.push(`${nameOf(rerun)} could be a rerun of either of two jobs. Give each job its own KILN_SHARD_GROUP.`);
  }

  const standing = byAge.filter((bundle) => !replaced.has(bundle));
  const reference = commonest(standing, ({ kind, commit }) => `${kind} ${commit}`);
  if (!reference) problems.push('There is no shard bundle here. Give the folder that `shardOut` named.');
  const faults = new Map(standing.map((bundle) => [bundle, reference && faultOf(bundle, reference, byAge)]));
  const wholes = standing.filter(({ partial, kind }) => !partial && kind === reference?.kind);
  const missing = groupsOf(wholes, seriesOf).flatMap((series) => checkSeries(series, faults));
  for (const [bundle, fault] of faults) if (fault) problems.push(`${nameOf(bundle)} ${fault}`);
  for (const bundle of missing)
    problems.push(`${nameOf(bundle)} is missing. Run it, and put its bundle with the others.`);

  const outdated = [...replaced].filter(({ commit }) => commit !== reference?.commit);
  return {
    bundles: byAge.filter((bundle) => bundle.result && !faults.get(bundle) && !outdated.includes(bundle)),
    replaced,
    problems,
    notices: outdated.map(
      (bundle) => `${nameOf(bundle)} of commit ${bundle.commit} was run again since, and is left out.`,
    ),
  };
}

/** With its selection, if the folder has several. */
export function namer(all: Bundle[]): (bundle: Pick<Bundle, 'shard' | 'selection'>) => string {
  const isMixed = new Set(all.map(({ selection }) => selection?.key)).size > 1;
  return ({ shard, selection }) =>
    `Shard ${shard.current}/${shard.total}${isMixed && selection ? ` (${selection.label})` : ''}`;
}

function faultOf(bundle: Bundle, reference: Bundle, all: Bundle[]): string | undefined {
  const { kind, commit, result, partial } = bundle;
  if (kind !== reference.kind)
    return `is from another plan: a ${KIND_WORDS[kind]}, beside a ${KIND_WORDS[reference.kind]}. Merge each in a folder of its own.`;
  if (wasCutOff(bundle))
    return `was cut off ${result ? `(${result.status})` : 'before it had a result'}. Run it again.`;
  if (commit !== reference.commit)
    return `is from commit ${commit ?? '(none)'}, and the others from ${reference.commit ?? '(none)'}. Run it again.`;
  if (!planOf(bundle) && result?.status === 'inconclusive')
    return 'ran out of time before it knew its tests. Run it again with a larger budget.';
  const firstTries = all.filter((other) => !other.partial && other.commit === commit);
  const hasFirstTry = result?.tests.length
    ? isNarrower(bundle, firstTries)
    : firstTries.some(({ selection }) => selection?.key === bundle.selection?.key);
  if (partial && !hasFirstTry)
    return 'ran only what had failed before, and the bundle of that earlier try is missing. Put it with the others.';
  // One that failed before it had a plan says why in its errors.
  return planOf(bundle) || result?.errors.length ? undefined : OTHER_PLAN;
}

const OTHER_PLAN =
  'is from another plan: its tests, flags or kiln.timings.json differ from those of the others. Remove its bundle, and run it again.';

/** The shards that are missing. Each plan has to be whole, and the bundles of a lesser one that is not get a fault. */
function checkSeries(series: Bundle[], faults: Map<Bundle, string | undefined>): Pick<Bundle, 'shard' | 'selection'>[] {
  const sound = series.filter((bundle) => planOf(bundle) && !faults.get(bundle));
  const main = commonest(sound, planOf);
  const gapsIn = (bundles: Bundle[]): number[] => {
    const total = series[0]?.shard.total ?? 0;
    const counts = Array.from({ length: total }, () => 0);
    for (const { shard } of bundles) counts[shard.current - 1] = (counts[shard.current - 1] ?? 0) + 1;
    // Where two jobs ran one shard, each of the others has to be there twice too.
    const most = Math.max(1, ...counts);
    return counts.flatMap((count, at) => (count < most ? [at + 1] : []));
  };
  const others = groupsOf(sound, planOf).filter(([first]) => first && main && planOf(first) !== planOf(main));
  const whole = new Set(others.filter((plan) => gapsIn(plan).length === 0).flat());
  for (const bundle of others.flat()) if (!whole.has(bundle)) faults.set(bundle, OTHER_PLAN);

  const named = series.filter((bundle) => !sound.includes(bundle) || faults.get(bundle));
  return gapsIn(sound.filter((bundle) => !whole.has(bundle) && !faults.get(bundle)))
    .filter((current) => !named.some(({ shard }) => shard.current === current))
    .flatMap((current) =>
      series.slice(0, 1).map(({ shard, selection }) => ({ shard: { ...shard, current }, selection })),
    );
}

/** The odd ones out are named, so what most have is taken as right. In a tie, it is the latest. */
function commonest(bundles: Bundle[], keyOf: (bundle: Bundle) => unknown): Bundle | undefined {
  return groupsOf(bundles.toReversed(), keyOf).sort((a, b) => b.length - a.length)[0]?.[0];
}

export function groupsOf<Item>(items: Item[], keyOf: (item: Item) => unknown): [Item, ...Item[]][] {
  const groups = new Map<unknown, [Item, ...Item[]]>();
  for (const item of items) addTo(groups, keyOf(item), item);
  return [...groups.values()];
}
