// The whole public API of `playwright-kiln`.

export type { FixtureProfile, ProfiledFixture } from '../lib/fixtures/profile.js';
export type { FlakyResult, FlakyTest } from '../lib/history/flaky.js';
export { KilnError, type KilnErrorCode } from '../lib/kiln-error.js';
export type { QuarantineEntry, QuarantineTest } from '../lib/quarantine/list.js';
export type { Attachment, Attempt, AttemptStatus, TestError } from '../lib/results/attempt.js';
export type { BurnInResult, BurnInTest, Claim, FailureGroup, Verdict } from '../lib/results/burn-in-result.js';
export type {
  Cause,
  DiagnosedTest,
  DiagnosisResult,
  Experiment,
  ReproductionResult,
} from '../lib/results/diagnosis-result.js';
export type { KilnEvent, Progress } from '../lib/results/events.js';
export type { Race, RaceResult, RaceTest, RaceVerdict } from '../lib/results/race-result.js';
export type { Result, RunError, Status } from '../lib/results/result.js';
export type { ListedTest, ListResult, Outcome, SuiteResult, SuiteTest } from '../lib/results/suite-result.js';
export type { TestRef } from '../lib/results/test-ref.js';
export type { Stress } from '../lib/stress/stress.js';
export type { RaceKind } from '../lib/stress/suspect.js';
export type { Timeline } from '../lib/stress/trace.js';
export { burnIn } from './burn-in/burn-in.js';
export { diagnose } from './diagnose/diagnose.js';
export { reproduce } from './diagnose/reproduce.js';
export { type ProfileResult, profileFixtures } from './fixtures/profile-fixtures.js';
export { findFlaky } from './history/find-flaky.js';
export { type ImportResult, importReports } from './history/import-reports.js';
export type {
  AddOptions,
  BurnInOptions,
  DiagnoseOptions,
  ImportOptions,
  ListOptions,
  MergeOptions,
  PlaceOptions,
  ProfileOptions,
  RaceOptions,
  ReleaseOptions,
  RemoveOptions,
  ReportOptions,
  ReproduceOptions,
  ResolveOptions,
  RunOptions,
  ShardsOptions,
  SuiteOptions,
  SyncOptions,
  TimingsOptions,
} from './options/options.js';
export { addToQuarantine, removeFromQuarantine } from './quarantine/edit.js';
export { listQuarantine } from './quarantine/list-quarantine.js';
export { type ReleaseResult, releaseQuarantine } from './quarantine/release.js';
export { resolveQuarantine } from './quarantine/resolve.js';
export type { QuarantineResult } from './quarantine/survey.js';
export { syncQuarantine } from './quarantine/sync.js';
export { findRaces } from './races/find-races.js';
export { type ReportResult, writeReport } from './report/write-report.js';
export { chooseShards, type ShardsResult } from './shards/choose-shards.js';
export { mergeShards } from './shards/merge-shards.js';
export { type TimingsResult, writeTimings } from './shards/write-timings.js';
export { listTests } from './suite/list-tests.js';
export { runSuite } from './suite/run-suite.js';
