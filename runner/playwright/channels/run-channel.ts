// Between Kiln and one `playwright test`.

import type { FullResult } from '@playwright/test/reporter';
import type { Unit } from '../../../lib/burn-in/plan.js';
import type { Changes } from '../../../lib/changes/file-change.js';
import type { DeclaredTest, SpecFile } from '../../../lib/changes/select.js';
import type { PlannedRuns } from '../../../lib/coverage/likely-time.js';
import type { ServedScript } from '../../../lib/coverage/ran.js';
import type { CoveredAttempt } from '../../../lib/coverage/recording.js';
import type { FixtureSample } from '../../../lib/fixtures/sample.js';
import type { QuarantineEntry } from '../../../lib/quarantine/list.js';
import type { Attempt } from '../../../lib/results/attempt.js';
import type { ChangedFile } from '../../../lib/results/changed-file.js';
import type { RunError } from '../../../lib/results/result.js';
import type { Shard } from '../../../lib/results/shard.js';
import type { ListedTest } from '../../../lib/results/suite-result.js';
import type { Group } from '../../../lib/shards/price.js';
import type { Timings } from '../../../lib/shards/timings.js';
import { Channel } from './channel.js';
import type { FromLane, Handover, TestAddress } from './lane-channel.js';
import type { Briefing } from './worker-channel.js';

export interface ToRun {
  start: RunPlan;
  /** Stop the tests now, then tear down. `nextWorkerIndex` keeps teardown workers apart from those in lanes. */
  stop: { nextWorkerIndex?: number };
}

export interface FromRun extends Pick<FromLane, 'attemptBegin'> {
  configured: {
    workers: number;
    projects: string[];
    servers: string[];
    baseURLs: string[];
    outputDirs: string[];
    /** The capabilities that this Playwright does not have. */
    lacks: string[];
  };
  begin: (ListedTest & { repeats: number })[];
  attemptEnd: { testId: string; attempt: Attempt };
  error: RunError;
  /** Why the selection may lack tests, so that passing it is not enough. */
  doubt: string;
  end: FullResult['status'];
  /** `ids` are those of this shard's tests. */
  shard: { planHash: string; ids: string[] };
  /** What shards would be made of. */
  groups: Group[];
  /** For a bundle: where Playwright notes its last run, its own ids of each test, and what fails the run. */
  lastRun: { folder: string; ids: Record<string, string[]>; failsOnFlaky: boolean };
  fixture: FixtureSample;
  script: ServedScript;
  covered: CoveredAttempt;
  /** Under `affected`. */
  changedFiles: ChangedFile[];
  /** From a stage: the config's own, in milliseconds. */
  globalTimeout: number;
  /** From a stage: everything is set up. */
  staged: { units: Unit[]; handover: Handover; addresses: Record<string, TestAddress> };
  /** For changes that have no base, as those of a repair: what uses the files. */
  usage: Usage;
  /** From a stage: this Playwright does not allow one. */
  cannotStage: null;
}

/** Paths are absolute. */
export interface Usage {
  /** Those that are or import one of the files, each with its tests in the selected projects. */
  specs: SpecFile<DeclaredTest & { id: string }>[];
  /** Those of the files that the config, global set-up or a setup project loads. */
  inSetUp: string[];
}

export const toRun = new Channel<ToRun>('to run');
export const fromRun = new Channel<FromRun>('from run');

export interface RunPlan {
  /** `repeat` is a burn-in by Playwright's own `--repeat-each`. */
  role: 'run' | 'list' | 'stage' | 'repeat';
  /** Playwright's command-line script. */
  cli: string;
  /** What follows `playwright test`. */
  args: string[];
  /** For the config and the tests to read: what follows a second `--`. */
  ownArguments: string[];
  /** Whether a config's quarantine projects are wanted. Without them, every test is in its own project. */
  twins: boolean;
  selection: Selection;
  briefing: Briefing;
  /** Its result goes into a shard bundle. */
  isBundled?: boolean;
}

/** Kiln's own part in choosing tests, after Playwright's filters. */
export interface Selection {
  /** The ids of the only tests that are wanted. */
  only?: string[];
  /** Leave serial groups as the filters cut them. */
  exactly?: boolean;
  /** Left out, no test counts as quarantined. */
  quarantine?: QuarantineSettings;
  changes?: Changes & { mayFindNone: boolean };
  /** With `changes`: also the tests that run changed code of the application. */
  affected?: {
    /** How many are taken for each changed function. Left out, all are. */
    perChange?: number;
    /** With it, the plan is announced. */
    runs?: PlannedRuns;
  };
  /** With no shard, the groups that shards would be made of are reported. */
  sharding?: { shard?: Shard; timings: Timings };
}

export interface QuarantineSettings {
  entries: QuarantineEntry[];
  /** Run one side alone. */
  side?: 'only' | 'skip';
  /** With `only`: also the tests that run before a quarantined one in its file, since they may be why it fails. */
  withPredecessors?: boolean;
  /** For quarantined tests whose project has no twin. Left out, they keep their own. */
  retries?: number;
}
