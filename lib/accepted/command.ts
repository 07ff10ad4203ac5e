import { type Invocation, titleFlag } from '../burn-in/reproduce.js';
import { DEFAULT_MARGIN_MS } from '../experiments/margin.js';
import type { Race } from '../results/race-result.js';
import type { TestRef } from '../results/test-ref.js';
import { idOf } from '../stress/thing.js';
import { shellCommand } from '../text/escape.js';

/** It names the test by its title, since the default branch may have it at another line. */
export function acceptCommand(test: TestRef, { kind, late }: Race, marginMs: number, invocation: Invocation): string {
  return shellCommand(
    [
      ...['npx', 'kiln', 'races', invocation.pathOf(test.file), titleFlag(test)],
      ...(test.project ? [`--project=${test.project}`] : []),
      ...['--accept', `--late=${idOf({ kind, name: late.name })}`],
      ...(marginMs === DEFAULT_MARGIN_MS ? [] : [`--margin=${marginMs}`]),
      ...invocation.flags,
    ],
    invocation.platform,
  );
}
