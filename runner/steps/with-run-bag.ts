import { KilnError, messageOf } from '../../lib/kiln-error.js';
import { type Result, withError } from '../../lib/results/result.js';
import { secretsInText } from '../../lib/secrets/find.js';
import { learn } from '../../lib/secrets/known.js';
import { CleanUps } from '../../lib/testing/bags/clean-ups.js';
import { type PackedRunBag, packRunBag } from '../../lib/testing/bags/run-bag.js';
import type { Controls } from '../call/call.js';
import type { Context } from '../options/command-options.js';

/** Builds the run bag, does the work, and cleans up after it. */
export async function withRunBag<Made extends { result: Result<unknown> }>(
  { context, controls }: { context?: Context; controls: Controls },
  work: (bag: PackedRunBag) => Promise<Made>,
): Promise<Made> {
  if (context === undefined || controls.signal?.aborted) return work({});
  const cleanUps = new CleanUps();
  const { packed, strings } = await cleanUps
    .guard(async (defer) => packRunBag(typeof context === 'function' ? await context(defer) : context))
    .catch((cause: unknown) => {
      throw cause instanceof KilnError
        ? cause
        : new KilnError('CONTEXT_FAILED', `Building the run bag failed: ${messageOf(cause)}`, { cause });
    });
  learn(strings.flatMap((text) => secretsInText(text, true)));
  const made = await cleanUps.guard(() => work({ packed }));
  return cleanUps.run().then(
    () => made,
    (error: unknown) => ({
      ...made,
      result: withError(made.result, { message: `Cleaning up the run bag failed: ${messageOf(error)}` }),
    }),
  );
}
