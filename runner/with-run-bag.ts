import { KilnError, messageOf } from '../lib/kiln-error.js';
import { type Result, withError } from '../lib/results/result.js';
import { CleanUps } from '../lib/testing/bags/clean-ups.js';
import { packRunBag } from '../lib/testing/bags/run-bag.js';
import type { ExecutionOptions } from './options/options.js';

export interface PackedRunBag {
  packed?: string;
  /** Its strings, as variables with names that `redact` takes for secrets. */
  secrets: Record<string, string>;
}

/** Builds the run bag, makes the call, and cleans up after it. */
export async function withRunBag<Made extends Result<unknown>>(
  { context, signal }: ExecutionOptions,
  call: (bag: PackedRunBag) => Promise<Made>,
): Promise<Made> {
  if (context === undefined || signal?.aborted) return call({ secrets: {} });
  const cleanUps = new CleanUps();
  const { packed, strings } = await cleanUps
    .guard(async (defer) => packRunBag(typeof context === 'function' ? await context(defer) : context))
    .catch((cause: unknown) => {
      throw cause instanceof KilnError
        ? cause
        : new KilnError('CONTEXT_FAILED', `Building the run bag failed: ${messageOf(cause)}`, { cause });
    });
  const result = await cleanUps.guard(() =>
    call({ packed, secrets: Object.fromEntries(strings.map((text, index) => [`SECRET_${index}`, text])) }),
  );
  return cleanUps.run().then(
    () => result,
    (error: unknown) => withError(result, { message: `Cleaning up the run bag failed: ${messageOf(error)}` }),
  );
}
