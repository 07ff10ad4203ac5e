// The tests that a branch affects: those that `changed` selects, and those that run its changes to the application.
import { addTo } from '../add-to.js';
import type { FileChange } from '../changes/file-change.js';
import type { Selected } from '../changes/select.js';
import type { ChangedFile } from '../results/changed-file.js';
import type { Reason, TestRef } from '../results/test-ref.js';
import { median } from '../statistics/median.js';
import { accountFor } from './account.js';
import { type Group, groupsOf, type SuiteFacts } from './groups.js';
import { type Checkout, RecordLookup } from './lookup.js';
import { type CoverageRecord, nameKeyOf } from './record.js';

export interface Candidate extends Pick<TestRef, 'id' | 'project' | 'file' | 'titlePath'> {
  /** What `changed` makes of it. */
  selected?: Selected;
  isSkipped?: boolean;
  isQuarantined?: boolean;
  /** Of a project that others depend on. It runs once, so it is never one of the few. */
  isSetUp?: boolean;
}

/** Paths are relative to the config's folder. */
export interface Question {
  tests: Candidate[];
  changes: FileChange[];
  suite: Omit<SuiteFacts, 'through'>;
  record: CoverageRecord | undefined;
  read: Checkout['read'];
  /** The project's source files. */
  sources?: string[];
  /** How many tests to take for each changed function. Left out: all, and those that the record is too old for. */
  perChange?: number;
}

export interface Affected {
  /** By id. */
  reasons: Map<string, Reason>;
  files: ChangedFile[];
  /** The tests that are not taken although they may run a change, each with why the record cannot tell. */
  passedOver: [Candidate, string][];
  /** Those with a change that no test is known to run, where the record is too old to be sure of that. */
  newFiles: string[];
  /** Some change has fewer tests than it should, and one of those that are passed over might be another. */
  isShort: boolean;
  /** How long a test takes, as far as the record knows. */
  msOf(test: Candidate): number;
}

export function selectAffected(question: Question): Affected {
  const { tests, changes, suite, record, perChange } = question;
  const names = new Map(tests.map((test) => [test, nameKeyOf(test)]));
  const nameOf = (test: Candidate): string => names.get(test) ?? '';
  const namesOf = (isWanted: (test: Candidate) => unknown): Set<string> => new Set(tests.filter(isWanted).map(nameOf));
  const runnable = namesOf(({ isSkipped }) => !isSkipped);
  const recorded = record?.tests.map(nameKeyOf) ?? [];
  const lookup = record && new RecordLookup(record);
  const groups = groupsOf(
    changes,
    { ...suite, through: tests.flatMap((test) => (test.selected ? [[nameOf(test), test.selected.through]] : [])) },
    lookup && { lookup, read: question.read, names: recorded.map((name) => (runnable.has(name) ? name : undefined)) },
  );
  const ofPages = groups.filter(({ isOfPages, lack }) => isOfPages || lack === 'new' || lack === 'notLoaded');
  const unknown = ofPages.length > 0 ? unknownTests(question, lookup, recorded) : new Map<Candidate, string>();

  const times = new Map(recorded.map((name, at) => [name, record?.tests[at]?.ms ?? 0]));
  const usualMs = times.size > 0 ? median([...times.values()]) : 0;
  const msOf = (name: string): number => times.get(name) ?? usualMs;
  const eligible = namesOf(({ isSkipped, isQuarantined, isSetUp }) => !isSkipped && !isQuarantined && !isSetUp);
  const edited = namesOf(({ selected }) => selected?.direct);
  const unsure = namesOf((test) => unknown.has(test));
  const taken =
    perChange === undefined
      ? takeAll(groups)
      : takeFew(groups, perChange, {
          edited,
          setUp: namesOf(({ isSetUp }) => isSetUp),
          eligible,
          unsure,
          msOf,
        });

  const isSure = (test: string): boolean => eligible.has(test) && !unsure.has(test);
  const isShort = ofPages.some((group) => [...group.tests].filter(isSure).length < (perChange ?? 0));
  const untaken = [...unsure].filter((test) => eligible.has(test) && !edited.has(test) && !taken.has(test));
  const takesUnknown = (test: Candidate): boolean =>
    perChange === undefined || (isShort && untaken.length <= perChange && eligible.has(nameOf(test)));

  const reasonOf = (test: Candidate): Reason | undefined => {
    const { selected } = test;
    const group = taken.get(nameOf(test));
    if (selected && (selected.direct || (group && !group.isOfPages)))
      return { direct: selected.direct, reason: selected.reason };
    // In another project, only the application's code is the same for the same test.
    if (group?.isOfPages) return { direct: false, reason: whyItRuns(group) };
    const doubt = takesUnknown(test) && record && unknown.get(test);
    return doubt ? { direct: false, reason: doubt } : undefined;
  };
  const reasons = new Map<string, Reason>();
  for (const test of tests) {
    const reason = reasonOf(test);
    if (reason) reasons.set(test.id, reason);
  }
  const chosen = namesOf(({ id }) => reasons.has(id));
  const files = accountFor(groups, {
    chosen,
    unknown: unsure.size,
    hasRecord: Boolean(record),
  });
  const passedOver = record
    ? [...unknown].filter(([test]) => !chosen.has(nameOf(test)) && !test.isSetUp && !test.isQuarantined)
    : [];
  const ofBase = (question.sources ?? []).filter(
    (file) => !lookup?.has(file) && !suite.files.has(file) && !changes.some((change) => change.file === file),
  );
  // Other answers of a server may have a page run other functions.
  const idle = groups.filter(({ isOfPages, lack }) => isOfPages && lack === 'notRun');
  const hasBaseMoved =
    idle.length > 0 &&
    record?.listings &&
    lookup?.testsRecordedBefore(ofBase, question.read).some((at) => runnable.has(recorded[at] ?? ''));
  const withNewCode = new Set(
    groups.flatMap(({ file, lack, tests }) => (lack === 'new' && tests.size === 0 ? [file] : [])),
  );
  const newFiles = files.flatMap(({ file, status }) =>
    (status !== 'run' && withNewCode.has(file)) || (hasBaseMoved && idle.some((group) => group.file === file))
      ? [file]
      : [],
  );
  return { reasons, files, newFiles, passedOver, isShort, msOf: (test) => msOf(nameOf(test)) };
}

/** By test, the narrowest group that has it. */
function takeAll(groups: Group[]): Map<string, Group> {
  const taken = new Map<string, Group>();
  for (const group of narrowestFirst(groups))
    for (const test of group.tests) if (!taken.has(test)) taken.set(test, group);
  return taken;
}

/** A test that is taken anyway counts for every function that it runs, and those with the least choice go first. */
function takeFew(
  groups: Group[],
  count: number,
  {
    edited,
    setUp,
    eligible,
    unsure,
    msOf,
  }: Record<'edited' | 'setUp' | 'eligible' | 'unsure', Set<string>> & { msOf(test: string): number },
): Map<string, Group> {
  const taken = new Map<string, Group>();
  for (const group of narrowestFirst(groups)) {
    const { tests, depthOf = (): number => 0 } = group;
    const isTaken = (test: string): boolean => edited.has(test) || taken.has(test);
    const all = [...tests].filter((test) => eligible.has(test));
    // One that the record is too old for may no longer run it.
    const sure = all.filter((test) => !unsure.has(test));
    const choice = sure.length >= count ? sure : all;
    const lacking = Math.max(0, count - choice.filter(isTaken).length);
    const best = (lacking > 0 ? choice : [])
      .filter((test) => !isTaken(test))
      .sort((a, b) => depthOf(b) - depthOf(a) || msOf(a) - msOf(b) || (a < b ? -1 : 1));
    for (const test of [...best.slice(0, lacking), ...[...setUp].filter((each) => tests.has(each))])
      taken.set(test, group);
  }
  return taken;
}

function narrowestFirst(groups: Group[]): Group[] {
  return groups.toSorted((a, b) => a.tests.size - b.tests.size);
}

/** The tests of which the record cannot say what they run now, each with the reason. */
function unknownTests(
  { tests, changes, record, read }: Question,
  lookup: RecordLookup | undefined,
  recorded: string[],
): Map<Candidate, string> {
  const bases = new Map(changes.map(({ file, code }) => [file, code?.base]));
  const outdated = lookup?.outdatedTests({ read, baseOf: (file) => bases.get(file) });
  const entries = new Map<string, number[]>();
  for (const [at, name] of recorded.entries()) addTo(entries, name, at);
  const unknown = new Map<Candidate, string>();
  for (const test of tests.filter(({ isSkipped }) => !isSkipped)) {
    const all = entries.get(nameKeyOf(test)) ?? [];
    const own = all.filter((at) => record?.tests[at]?.project === test.project);
    const serving = own.length > 0 ? own : all.filter((at) => !record?.tests[at]?.skipped);
    const changedSince = serving.map((at) => outdated?.get(at));
    if (serving.length === 0) unknown.set(test, 'the coverage record does not have it');
    else if (changedSince.every(Boolean))
      unknown.set(test, `${changedSince[0]} has changed since its coverage was recorded`);
  }
  return unknown;
}

function whyItRuns({ file, name, line }: Group): string {
  if (name === undefined) return `it loads ${file}, which has changed`;
  return line ? `it runs ${name} (${file}:${line}), which has changed` : `it ran ${name} (${file}), which is gone`;
}
