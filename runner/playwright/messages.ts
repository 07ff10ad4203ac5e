// What Kiln and the processes it starts say to each other, over Node's IPC channel.
import type { Unit } from '../../lib/burn-in/plan.js';
import type { Changes } from '../../lib/changes/file-change.js';
import type { FixtureSample } from '../../lib/fixtures/sample.js';
import type { QuarantineEntry } from '../../lib/quarantine/list.js';
import type { Attempt } from '../../lib/results/attempt.js';
import type { RunError } from '../../lib/results/result.js';
import type { Shard } from '../../lib/results/shard.js';
import type { ListedTest } from '../../lib/results/suite-result.js';
import type { Group } from '../../lib/shards/price.js';
import type { Timings } from '../../lib/shards/timings.js';
import type { Stress } from '../../lib/stress/stress.js';
import type { Trace } from '../../lib/stress/trace.js';

export type Environment = Record<string, string | undefined>;

export type PlaywrightStatus = 'passed' | 'failed' | 'timedout' | 'interrupted';

/** From a Playwright run or a lane, to Kiln. */
export type Report =
  | {
      type: 'configured';
      workers: number;
      projects: string[];
      servers: string[];
      baseURLs: string[];
      outputDirs: string[];
    }
  | { type: 'globalTimeout'; ms: number }
  | { type: 'begin'; tests: (ListedTest & { repeats: number })[] }
  | { type: 'attemptBegin'; testId: string; retry: number; repeatEachIndex: number }
  | { type: 'attemptEnd'; testId: string; attempt: Attempt; round: number; exposure?: Exposure }
  /** From a lane, `round` is the last that its worker had begun. */
  | { type: 'error'; error: RunError; round?: number }
  | { type: 'notice'; message: string }
  /** Why the selection may lack tests, so that passing it is not enough. */
  | { type: 'doubt'; message: string }
  | { type: 'end'; status: PlaywrightStatus }
  /** `ids` are those of this shard's tests. */
  | { type: 'plan'; plan: string; ids: string[] }
  /** For a bundle: where Playwright notes its last run, its own ids of each test, and what fails the run. */
  | { type: 'lastRun'; folder: string; ids: Record<string, string[]>; failsOnFlaky: boolean }
  | { type: 'groups'; groups: Group[] }
  | { type: 'fixture'; sample: FixtureSample }
  /** From a worker, just before an attempt ends: the stress that took hold, and what its pages did. */
  | ({ type: 'exposure'; stress?: Stress } & Exposure)
  /** From a lane: Playwright's debug log. */
  | { type: 'log'; text: string }
  | { type: 'browserKilled' }
  /** The batch has ended through no fault of a test. */
  | { type: 'lost'; reason: string }
  | { type: 'process'; pid: number; alive: boolean; ofWorker?: boolean }
  /** A folder of a worker's browser, which is left behind if the worker is killed. */
  | { type: 'temporary'; folder: string }
  /** From a worker: when its timeout is due, if it has one. */
  | { type: 'deadline'; inMs?: number; timeoutMs?: number }
  | { type: 'staged'; units: Unit[]; handover: Handover; addresses: Record<string, TestAddress> }
  /** This Playwright is not built the way Kiln expects, so it has to do without worker reuse, or without lanes. */
  | { type: 'unsupported'; feature: 'reuse' | 'lanes' };

/** What the pages of an attempt did. */
export interface Exposure {
  hasPages: boolean;
  /** Their names. */
  requests: string[];
  /** Under a race stress. */
  trace?: Trace;
}

export type ReportOf<Type extends Report['type']> = Extract<Report, { type: Type }>;

/** From Kiln to a Playwright run or a lane. */
export type Command =
  | ({ type: 'start' } & Start)
  /** Stop the tests now, then tear down. `nextWorkerIndex` keeps teardown workers apart from those in lanes. */
  | { type: 'stop'; nextWorkerIndex?: number }
  /** For a worker, before Playwright's first message. */
  | ({ type: 'briefing' } & Briefing)
  /** For a lane: start no more rounds. */
  | { type: 'finishRound' }
  /** For a lane with a paced batch: start one more. */
  | { type: 'nextRound'; stress?: Stress };

/** What a worker is told. */
export interface Briefing {
  /** Packed. */
  runBag?: string;
  profile?: boolean;
  /** Its groups may come with a stress. */
  stressed?: boolean;
}

export interface Start extends Briefing {
  role: Role;
  /** Playwright's command-line script. */
  cli: string;
  /** What follows `playwright test`. */
  args: string[];
  /** Whether a config's quarantine projects are wanted. Without them, every test is in its own project. */
  twins: boolean;
  /** For the config and the tests to read: what follows a second `--`. */
  ownArguments?: string[];
  /** The ids of the only tests that are wanted. */
  only?: string[];
  /** Its result goes into a shard bundle. */
  isBundled?: boolean;
  /** Leave serial groups as the filters cut them. */
  exactly?: boolean;
  /** Left out, no test counts as quarantined. */
  quarantine?: QuarantineSettings;
  changes?: Changes & { mayFindNone: boolean };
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

/** `plain` is a burn-in by Playwright's own `--repeat-each`. */
export type Role = 'run' | 'list' | 'stage' | 'plain';

/** What a lane needs to run tests the way the stage would have. */
export interface Handover {
  cli: string;
  cwd: string;
  /** Some configs read it. */
  argv: string[];
  configFile: string;
  /** Playwright's reading of the command line. */
  overrides: object;
  /** `config.metadata`, as global set-up left it. */
  metadata: object;
  env: Environment;
  /** What each project's setup projects added, by project index. `null` is a variable they removed. */
  projectEnv: Record<string, string | null>[];
  nextWorkerIndex: number;
  runBag?: string;
}

/** How a lane finds a test. */
export interface TestAddress {
  /** The file to load, and its source. They differ for a suite that is compiled beforehand. */
  file: string;
  source: string;
  playwrightId: string;
}

/** A batch, as a lane receives it. */
export interface LaneTask {
  handover: Handover;
  projectIndex: number;
  rounds: { repeatEachIndex: number; tests: TestAddress[] }[][];
  stresses?: Record<number, Stress>;
  paced?: boolean;
  /** Added to the environment of this batch's workers. */
  env?: Record<string, string>;
  parallelIndex: number;
  /** The indexes of this batch's workers are `first`, `first + step`, and so on. */
  workerIndexes: { first: number; step: number };
  /** Where Playwright may keep and wipe what it likes. */
  scratchDir: string;
}

// Users' code shares these channels, so Kiln's messages travel in an envelope.
export type Envelope<Key extends string, Content> = Record<Key, Content>;

export function isReport(message: unknown): message is Envelope<'kilnReport', Report> {
  return typeof message === 'object' && message !== null && 'kilnReport' in message;
}

export function isCommand(message: unknown): message is Envelope<'kilnCommand', Command> {
  return typeof message === 'object' && message !== null && 'kilnCommand' in message;
}
