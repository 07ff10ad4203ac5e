// What the quarantine commands share: a look at the suite, and the shape of their answer.

import type { QuarantineTest } from '../../../lib/quarantine/list.js';
import { type Result, toResult, withStatus } from '../../../lib/results/result.js';
import type { ListResult } from '../../../lib/results/suite-result.js';
import type { DryRun } from '../../options/command-options.js';
import type { ListOptions } from '../../options/suite-options.js';
import { listSuite } from '../../playwright/start/list-suite.js';
import { planSuite } from '../../steps/plan-suite.js';

/** Outranks a `shard` in the config. */
export const WHOLE_SUITE = '--shard=1/1';

export interface QuarantineResult extends Result<QuarantineTest, 'quarantine'> {
  dryRun: boolean;
}

/** The selected tests under their own projects, those that run only on request among them. */
export async function survey({ project = '*', playwrightArgs = [], ...options }: ListOptions): Promise<ListResult> {
  const whole = { ...options, project, playwrightArgs: [WHOLE_SUITE, ...playwrightArgs], passWithNoTests: true };
  return (await listSuite({ ...(await planSuite(whole)), twins: false })).result;
}

/** A command's answer, in the callState of the call that it made. */
export function answer(tests: QuarantineTest[], call: Result<unknown>, { dryRun = false }: DryRun): QuarantineResult {
  // Flaky tests that stay where they are do not fail a command.
  return {
    ...withStatus(toResult('quarantine', tests, 'passed', call), call.status === 'failed' ? 'passed' : call.status),
    dryRun,
  };
}
