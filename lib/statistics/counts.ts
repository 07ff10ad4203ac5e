export interface Counts {
  runs: number;
  failures: number;
}

export function addCounts(...parts: (Counts | undefined)[]): Counts {
  const sum = (field: keyof Counts): number => parts.reduce((total, part) => total + (part?.[field] ?? 0), 0);
  return { runs: sum('runs'), failures: sum('failures') };
}

/** Fisher's exact test, one-sided: the chance that `a` gets this many of the failures or more, if both fail alike. */
export function chanceOfMoreFailures(a: Counts, b: Counts): number {
  const { runs, failures } = addCounts(a, b);
  let chance = 0;
  for (let own = a.failures; own <= Math.min(a.runs, failures); own++)
    chance += Math.exp(logChoose(a.runs, own) + logChoose(b.runs, failures - own) - logChoose(runs, failures));
  return Math.min(1, chance);
}

export function logChoose(n: number, k: number): number {
  let sum = 0;
  for (let taken = 1; taken <= k; taken++) sum += Math.log((n - k + taken) / taken);
  return sum;
}
