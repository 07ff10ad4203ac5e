import { type RecordedRace, recordedRaces } from '../../../lib/history/record.js';
import { readRecords } from '../../../lib/history/store.js';
import { lookupIn, type QuarantineEntry, type QuarantineTest, withoutEntries } from '../../../lib/quarantine/list.js';
import { changeQuarantine } from '../../../lib/quarantine/store.js';
import type { BurnInResult, BurnInTest } from '../../../lib/results/burn-in-result.js';
import type { ListedTest } from '../../../lib/results/suite-result.js';
import { refOf } from '../../../lib/results/test-ref.js';
import { causeNote, percent, plural } from '../../../lib/results/words.js';
import { checkOptions } from '../../options/check-options.js';
import { clearReportFiles } from '../../steps/report-files.js';
import { executeBurnIn } from '../burn-in/burn-in.js';
import { planBurnIn } from '../burn-in/plan-burn-in.js';
import { CAUSE_NOTES } from './list-quarantine.js';
import { RELEASE_OPTIONS, type ReleaseOptions } from './options.js';
import { answer, type QuarantineResult, WHOLE_SUITE } from './survey.js';

export interface ReleaseResult extends QuarantineResult {
  /** The evidence. */
  burnIn: BurnInResult;
}

/**
 * Burns in the quarantined tests under their own projects, and takes the stable ones off the list. A race that the
 * history has for a test is replayed first.
 * @throws {KilnError} For a bad option or quarantine list, or a missing config or Playwright.
 */
export async function releaseQuarantine(options: ReleaseOptions = {}): Promise<ReleaseResult> {
  checkOptions(options, RELEASE_OPTIONS);
  clearReportFiles(options);
  const { project = '*', playwrightArgs = [] } = options;
  const plan = await planBurnIn({
    ...options,
    project,
    playwrightArgs: [WHOLE_SUITE, ...playwrightArgs],
    quarantine: 'only',
    ...(options.dryRun && { history: false }),
  });
  const { configDir } = plan.workspace;
  const { entries = [] } = plan.selection.quarantine ?? {};
  // An expired entry can earn its way out like any other.
  const everlasting = entries.map(({ expires: _, ...entry }) => entry);
  const { result: burnIn, listed = [] } = await executeBurnIn({
    ...plan,
    selection: { ...plan.selection, quarantine: { entries: everlasting, side: 'only', withPredecessors: true } },
    racesOnRecord: await racesOnRecord(configDir),
  });

  const tests = ['passed', 'failed', 'inconclusive'].includes(burnIn.status)
    ? judge(burnIn, listed, entries, options)
    : [];
  const leaving = tests.flatMap(({ state, entry }) => (state === 'released' && entry) || []);
  if (leaving.length > 0)
    await changeQuarantine(configDir, (list) => ({ list: withoutEntries(list, leaving, new Date()) }), options);
  return { ...answer(tests, burnIn, options), burnIn };
}

async function racesOnRecord(configDir: string): Promise<Map<string, RecordedRace[]>> {
  const races = new Map<string, RecordedRace[]>();
  // `kiln flaky` is where a damaged record is reported.
  for await (const record of readRecords(configDir, () => {}))
    for (const [id, some] of recordedRaces(record)) races.set(id, [...(races.get(id) ?? []), ...some]);
  return races;
}

function judge(
  burnIn: BurnInResult,
  listed: ListedTest[],
  entries: QuarantineEntry[],
  { project }: ReleaseOptions,
): QuarantineTest[] {
  const lookUp = lookupIn(entries);
  const listedById = new Map(listed.map((test) => [test.id, test]));
  const entriesOf = (test: BurnInTest): QuarantineEntry[] => lookUp(listedById.get(test.id) ?? test);
  const groupOf = ({ id }: BurnInTest): string => listedById.get(id)?.serialGroup ?? id;
  const unsound = burnIn.tests.filter(({ verdict }) => verdict !== 'stable' && verdict !== 'skipped');
  const heldGroups = new Set(unsound.map(groupOf));
  const heldEntries = new Set(burnIn.tests.filter((test) => heldGroups.has(groupOf(test))).flatMap(entriesOf));

  return burnIn.tests
    .filter((test) => test.quarantined)
    .map((test) => {
      const [entry] = entriesOf(test);
      const cause = listedById.get(test.id)?.quarantinedBy;
      const stays = (note: string): QuarantineTest => ({
        ...refOf(test),
        state: 'quarantined',
        note,
        ...(entry && { entry }),
      });
      const race = test.races?.find(({ older }) => !older);
      if (race) return stays(`Still racy. ${race.summary}`);
      const note = causeNote(test);
      if (note) return stays(note);
      if (test.failures > 0)
        return stays(`Still ${test.verdict}: it failed ${test.failures} of ${plural(test.runs, 'run')}.`);
      if (test.verdict !== 'stable') return stays(`It was ${test.verdict}, after ${plural(test.runs, 'run')}.`);
      const evidence = `Stable in ${plural(test.runs, 'run')}: below ${percent(test.failureRate.high, 'up')} at ${percent(burnIn.claim.confidence)} confidence.${test.raceSearch ? ` ${test.raceSearch.summary}` : ''}`;
      if (!entry)
        return stays(
          cause === 'group' || cause === 'list' || !cause
            ? evidence
            : `${evidence} ${CAUSE_NOTES[cause]} Change that to release it.`,
        );
      if (heldEntries.has(entry))
        return stays(
          `${evidence} It waits for ${heldGroups.has(groupOf(test)) ? 'its serial group' : 'its other projects'}.`,
        );
      if (entry.project === undefined && project !== undefined)
        return stays(`${evidence} Its entry is for every project, so release it with all of them.`);
      return { ...refOf(test), state: 'released', note: evidence, entry };
    });
}
