// How long the tests that a change selects will take, if all pass.

/** What a run takes beyond its test, with its share of the workers that start. */
const RUN_OVERHEAD_MS = 500;

/** About how many runs a test gets: in a search for races, and as repeats if it is edited or if it is not. */
export interface PlannedRuns {
  search: number;
  direct: number;
  indirect: number;
}

/** Repeats are shared among the workers. The runs of one test's search come one after another. */
export function likelyMsOf(tests: { ms: number; isEdited: boolean }[], runs: PlannedRuns, workers: number): number {
  let [searchMs, longestSearchMs, repeatMs] = [0, 0, 0];
  for (const { ms, isEdited } of tests) {
    const runMs = ms + RUN_OVERHEAD_MS;
    searchMs += runs.search * runMs;
    longestSearchMs = Math.max(longestSearchMs, runs.search * runMs);
    repeatMs += (isEdited ? runs.direct : runs.indirect) * runMs;
  }
  return Math.max(searchMs / workers, longestSearchMs) + repeatMs / workers;
}
