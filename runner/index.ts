// The whole public API of `playwright-kiln`.
export { KilnError, type KilnErrorCode } from '../lib/kiln-error.js';
export type { Attachment, Attempt, AttemptStatus, TestError } from '../lib/results/attempt.js';
export type { BurnInResult, BurnInTest, Claim, FailureGroup, Verdict } from '../lib/results/burn-in-result.js';
export type { KilnEvent, Progress } from '../lib/results/events.js';
export type { Result, RunError, Status } from '../lib/results/result.js';
export type { ListedTest, ListResult, Outcome, SuiteResult, SuiteTest } from '../lib/results/suite-result.js';
export type { TestRef } from '../lib/results/test-ref.js';
export { burnIn } from './burn-in/burn-in.js';
export type { BurnInOptions, ListOptions, RunOptions } from './options/options.js';
export { listTests } from './suite/list-tests.js';
export { runSuite } from './suite/run-suite.js';
