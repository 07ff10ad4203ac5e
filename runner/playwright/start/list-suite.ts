import { toResult } from '../../../lib/results/result.js';
import type { ListResult } from '../../../lib/results/suite-result.js';
import { Call } from '../../call/call.js';
import type { FromRun } from '../channels/run-channel.js';
import { type Launch, PlaywrightProcess, type SuitePlan } from './playwright-process.js';
import { TestLog } from './test-log.js';

/** Lists a plan's tests. It starts no server and no set-up. */
export async function listSuite(plan: SuitePlan): Promise<{ result: ListResult } & Partial<FromRun>> {
  const call = new Call(plan.controls);
  const log = new TestLog(call, 'all');
  const launch: Launch = { ...plan, role: 'list', args: [...plan.args, '--list'] };
  const playwright = call.isStopping ? undefined : new PlaywrightProcess(launch, call, log);
  call.onStop(() => playwright?.stop());
  await playwright?.ended;
  const tests = log.records.map(({ test }) => test);
  return { ...playwright?.said, result: toResult('list', tests, 'passed', call.close()) };
}
