// Takes a loaded suite and the coverage record to `selectAffected`, and tells Kiln what came of it.
import path from 'node:path';
import type { FullConfig, TestCase } from '@playwright/test/reporter';
import type { Changes } from '../../../lib/changes/file-change.js';
import { hasFunctions } from '../../../lib/changes/functions.js';
import type { Selected } from '../../../lib/changes/select.js';
import { type Affected, type Candidate, selectAffected } from '../../../lib/coverage/affected.js';
import { gapsIn, RECORD_IT } from '../../../lib/coverage/gaps.js';
import { likelyMsOf, type PlannedRuns } from '../../../lib/coverage/likely-time.js';
import { type CoverageRecord, nameKeyOf } from '../../../lib/coverage/record.js';
import { coverageFileIn, readRecord } from '../../../lib/coverage/store.js';
import { projectFiles } from '../../../lib/files/project-files.js';
import { readTextNow } from '../../../lib/files/read-text.js';
import { whoIsQuarantined } from '../../../lib/quarantine/membership.js';
import type { Reason } from '../../../lib/results/test-ref.js';
import { duration, plural } from '../../../lib/results/words.js';
import { fromChild } from '../channels/child-channel.js';
import { fromRun, type Selection } from '../channels/run-channel.js';
import { configDirIn, listTest } from '../describe.js';
import type { ChangedSpecs } from './changed-specs.js';

const PROBLEMS = {
  missing: `there is no coverage record. ${RECORD_IT}, or copy .kiln/coverage.json from a run that did.`,
  damaged: `.kiln/coverage.json is cut off or damaged. ${RECORD_IT}.`,
  newer: '.kiln/coverage.json is from a newer Kiln. Upgrade playwright-kiln, or remove the file and record again.',
  blind: `the coverage record has no file of the application. Serve it with source maps. Then: ${RECORD_IT}.`,
  foreign: `the coverage record has none of these tests. ${RECORD_IT}.`,
};

interface Loaded {
  config: FullConfig;
  tests: TestCase[];
  setUp: TestCase[];
  specs: ChangedSpecs;
  /** By id. */
  selected: Map<string, Selected>;
  global: string[];
}

/** Why each is selected, by id. */
export async function findAffected(
  { config, tests, setUp, specs, selected, global }: Loaded,
  { changes, affected = {}, quarantine }: Selection & { changes: Changes },
): Promise<Map<string, Reason>> {
  const [configDir, { show }] = [configDirIn(config), specs];
  const listed = [...tests, ...setUp].map((test) => ({
    ...listTest(test, config),
    annotations: test.annotations.map(({ type }) => type),
  }));
  const avoidsQuarantine = quarantine && quarantine.side !== 'only';
  const quarantined = avoidsQuarantine ? whoIsQuarantined(listed, quarantine.entries, new Date()) : undefined;
  const candidates = listed.map((test, at): Candidate => {
    const own = selected.get(test.id);
    return {
      ...test,
      selected: own && { ...own, through: own.through.map((code) => ({ ...code, file: show(code.file) })) },
      isSkipped: test.skipped,
      isQuarantined: quarantined?.causes.has(test.id),
      isSetUp: at >= tests.length,
    };
  });
  const record = await usableRecord(configDir, candidates);
  const found = selectAffected({
    tests: candidates,
    changes: changes.files.map((change) => ({
      ...change,
      file: show(change.file),
      movedFrom: change.movedFrom && show(change.movedFrom),
    })),
    suite: { files: new Set([...specs.imports.files].map(show)), global: new Set(global.map(show)) },
    record,
    read: (file) => readTextNow(path.resolve(configDir, file)),
    sources: (await projectFiles(configDir)).filter(hasFunctions),
    perChange: affected.perChange,
  });
  fromRun.send('changedFiles', found.files);
  const { doubts, notices } = gapsIn(found);
  for (const doubt of record ? doubts : []) fromRun.send('doubt', doubt);
  for (const notice of notices) fromChild.send('notice', notice);
  if (affected.runs) announce(found, candidates, affected.runs, config.workers);
  return found.reasons;
}

async function usableRecord(configDir: string, tests: Candidate[]): Promise<CoverageRecord | undefined> {
  const record = await readRecord(coverageFileIn(configDir));
  const problem = typeof record === 'string' ? record : flawOf(record, tests);
  if (problem)
    fromRun.send('doubt', `Kiln cannot tell which tests run the application's changes: ${PROBLEMS[problem]}`);
  return problem || typeof record === 'string' ? undefined : record;
}

function flawOf(record: CoverageRecord, tests: Candidate[]): 'blind' | 'foreign' | undefined {
  const names = new Set(record.tests.map(nameKeyOf));
  if (record.files.every(({ kind }) => kind === 'suite')) return 'blind';
  return tests.some((test) => test.selected?.direct !== true) && !tests.some((test) => names.has(nameKeyOf(test)))
    ? 'foreign'
    : undefined;
}

function announce({ reasons, files, msOf }: Affected, all: Candidate[], runs: PlannedRuns, workers: number): void {
  const tests = [...new Map(all.map((test) => [test.id, test])).values()].filter(
    ({ id, isSetUp }) => reasons.has(id) && !isSetUp,
  );
  if (tests.length === 0) return;
  const edited = tests.filter(({ id }) => reasons.get(id)?.direct);
  const timed = tests.map((test) => ({ ms: msOf(test), isEdited: edited.includes(test) }));
  const ms = likelyMsOf(timed, runs, workers);
  const changes = files.flatMap(({ parts }) => parts.filter(({ selected }) => selected > 0)).length;
  const time = tests.some((test) => msOf(test) > 0)
    ? ` About ${duration(Math.ceil(ms / 10_000) * 10_000)}, if all pass.`
    : '';
  fromChild.send(
    'notice',
    `The plan${changes > 0 ? ` for ${plural(changes, 'change')}` : ''}: ${plural(edited.length, 'edited test')} and ${plural(tests.length - edited.length, 'other')}.${time}`,
  );
}
