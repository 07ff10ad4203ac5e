// Searches the branch's base for the races that the branch has, to tell which of them are older.
import path from 'node:path';
import type { Changes } from '../../../lib/changes/file-change.js';
import { type KnownRace, knownRaceOf } from '../../../lib/races/known-race.js';
import { firstLine } from '../../../lib/results/error-signature.js';
import type { Place, Race } from '../../../lib/results/race-result.js';
import { type Family, familyOf } from '../../../lib/stress/suspect.js';
import type { PackedRunBag } from '../../../lib/testing/bags/run-bag.js';
import { callWithin } from '../../call/call.js';
import { LaneQueue } from '../../lanes/experiments/lane-queue.js';
import { Testbed, type TestbedPlan } from '../../lanes/testbed.js';
import { withBaseCheckout } from '../../playwright/start/base-checkout.js';
import type { Workspace } from '../../playwright/start/workspace.js';
import { applicationChanges, linkedAmong } from '../../steps/changes/application-changes.js';
import { aimOf } from '../../steps/known-races.js';
import { TestSearches } from '../../steps/search-tests.js';
import type { BurnInPlan } from './plan-burn-in.js';

/** Whether the base has the lines of this race. If not, no search of it is needed, and none could be believed. */
export function mayBeAtBase({ late, failed, cured }: Race, { files }: Changes, configDir: string): boolean {
  const isNew = ({ file = '', line = 0 }: Place): boolean =>
    files.some((change) => change.file === path.resolve(configDir, file) && change.code?.newLines.includes(line));
  return !cured && ![late, late.caller ?? {}, failed].some(isNew);
}

/** The base's races of these tests, by their ids, or why it cannot be searched. For when the branch's own servers have stopped. */
export async function searchBase(
  suspects: Map<string, Race[]>,
  changes: Required<Changes>,
  { plan, testbed, bag }: { plan: BurnInPlan; testbed: Testbed; bag: PackedRunBag },
): Promise<Map<string, KnownRace[]> | string> {
  const { call, limits, outages } = testbed;
  const budgetMs = plan.limits.budgetMs && plan.limits.budgetMs - call.elapsedMs;
  if (limits.stoppedBy || call.isStopping || call.hasErrors || (budgetMs ?? 1) <= 0)
    return 'the burn-in was stopped first';
  const ofApplication = await applicationChanges(changes, plan.workspace.env);
  const modules = changes.ignored.filter((file) => path.basename(file) === 'node_modules');
  if (ofApplication.length > 0 && !(await outages.isServedByConfig()))
    return "the application has changed, and the config's webServer does not start it";
  if (
    await linkedAmong(
      changes.files.map(({ file }) => file),
      modules,
    )
  )
    return 'node_modules links to a package that has changed';
  // Whatever else git ignores may have been built from the branch.
  const settings = changes.ignored.filter((file) => path.basename(file).startsWith('.env'));
  const ignored = ofApplication.length > 0 ? [...modules, ...settings] : changes.ignored;

  call.addNotice(`Searching ${changes.since} for the same races, to see whether they are older.`);
  return withBaseCheckout({ ...changes, ignored }, plan.workspace, async (workspace) => {
    const within = callWithin(call);
    const base = await Testbed.open(
      { ...planFor(workspace, plan, [...suspects.keys()]), limits: { budgetMs } },
      bag,
      within.call,
      'search',
    );
    const familiesOf = (id: string): Family[] => [...new Set(suspects.get(id)?.map(({ kind }) => familyOf(kind)))];
    const aim = aimOf(plan, 'baseLines');
    const known = new Map<string, KnownRace[]>();
    await base?.use(async () => {
      const executor = await base.setUp();
      if (!executor) return;
      const { searched } = await new TestSearches(new LaneQueue(base, executor), {
        planOf: ({ id }) =>
          suspects.has(id) ? { marginMs: plan.marginMs, families: familiesOf(id), goesOn: true, aim } : undefined,
        isMendedNext: true,
      }).run();
      for (const [id, { test }] of searched) known.set(id, test.races.filter(({ cured }) => !cured).map(knownRaceOf));
    });
    await base?.keep([]);
    const [error] = within.close().errors;
    return error ? firstLine(error.message) : known;
  });
}

function planFor(workspace: Workspace, plan: BurnInPlan, ids: string[]): TestbedPlan {
  const args = plan.unfilteredArgs.map((arg) =>
    arg.startsWith('--config=') ? `--config=${workspace.configFile}` : arg,
  );
  const { env, ownArguments } = plan.workspace;
  return {
    ...plan,
    workspace: { ...workspace, env, ownArguments },
    args,
    unfilteredArgs: args,
    filters: [],
    selection: { only: ids },
    history: false,
  };
}
