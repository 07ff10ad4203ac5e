// The whole public API of `playwright-kiln`.

export type { FixtureProfile, ProfiledFixture } from '../lib/fixtures/profile.js';
export type { FlakyResult, FlakyTest } from '../lib/history/flaky.js';
export { KilnError, type KilnErrorCode } from '../lib/kiln-error.js';
export type { QuarantineEntry, QuarantineTest } from '../lib/quarantine/list.js';
export type { Attachment, Attempt, AttemptStatus, FailureGroup, TestError } from '../lib/results/attempt.js';
export type { BurnInResult, BurnInTest, Claim, Verdict } from '../lib/results/burn-in-result.js';
export type { ChangedFile, ChangedPart, ChangeStatus } from '../lib/results/changed-file.js';
export type {
  Cause,
  DiagnosedTest,
  DiagnosisResult,
  Experiment,
  ReproductionResult,
} from '../lib/results/diagnosis-result.js';
export type { KilnEvent, Progress } from '../lib/results/events.js';
export type {
  Excuse,
  Fix,
  Race,
  RaceResult,
  RaceTest,
  RaceVerdict,
  Repair,
  Unfinished,
} from '../lib/results/race-result.js';
export type { Result, ResultKind, RunError, Status } from '../lib/results/result.js';
export type { ListedTest, ListResult, Outcome, SuiteResult, SuiteTest } from '../lib/results/suite-result.js';
export type { TestRef } from '../lib/results/test-ref.js';
export type { Stress } from '../lib/stress/stress.js';
export type { RaceKind } from '../lib/stress/thing.js';
export type { Timeline } from '../lib/stress/trace.js';
export { burnIn } from './commands/burn-in/burn-in.js';
export type { BurnInOptions } from './commands/burn-in/options.js';
export { diagnose } from './commands/diagnose/diagnose.js';
export type { DiagnoseOptions } from './commands/diagnose/options.js';
export type { ProfileOptions } from './commands/fixtures/options.js';
export { type ProfileResult, profileFixtures } from './commands/fixtures/profile-fixtures.js';
export { findFlaky } from './commands/flaky/find-flaky.js';
export { type ImportResult, importReports } from './commands/import/import-reports.js';
export type { ImportOptions } from './commands/import/options.js';
export { listTests } from './commands/list/list-tests.js';
export { mergeShards } from './commands/merge/merge-shards.js';
export type { MergeOptions } from './commands/merge/options.js';
export { addToQuarantine, removeFromQuarantine } from './commands/quarantine/edit.js';
export { listQuarantine } from './commands/quarantine/list-quarantine.js';
export type {
  AddOptions,
  ReleaseOptions,
  RemoveOptions,
  ResolveOptions,
  SyncOptions,
} from './commands/quarantine/options.js';
export { type ReleaseResult, releaseQuarantine } from './commands/quarantine/release.js';
export { resolveQuarantine } from './commands/quarantine/resolve.js';
export type { QuarantineResult } from './commands/quarantine/survey.js';
export { syncQuarantine } from './commands/quarantine/sync.js';
export { findRaces } from './commands/races/find-races.js';
export type { RaceOptions } from './commands/races/options.js';
export type { ReportOptions } from './commands/report/options.js';
export { type ReportResult, writeReport } from './commands/report/write-report.js';
export type { ReproduceOptions } from './commands/reproduce/options.js';
export { reproduce } from './commands/reproduce/reproduce.js';
export type { RunOptions } from './commands/run/options.js';
export { runSuite } from './commands/run/run-suite.js';
export { chooseShards, type ShardsResult } from './commands/shards/choose-shards.js';
export type { ShardsOptions } from './commands/shards/options.js';
export type { TimingsOptions } from './commands/timings/options.js';
export { type TimingsResult, writeTimings } from './commands/timings/write-timings.js';
export type { ListOptions, PlaceOptions, SuiteOptions } from './options/suite-options.js';
