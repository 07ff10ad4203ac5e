// Where drafts are tried: a stage, and the knowledge of which tests use which file.
import path from 'node:path';
import type { Reading } from '../../../lib/repairs/reading.js';
import type { Call } from '../../call/call.js';
import type { Selection, Usage } from '../../playwright/channels/run-channel.js';
import { toPlaywrightFilter } from '../../playwright/start/filters.js';
import type { Texts } from '../../playwright/start/with-draft.js';
import type { LaneQueue } from '../experiments/lane-queue.js';
import type { TestbedPlan } from '../testbed.js';
import type { SuiteFiles } from './suite-files.js';

/** A sentence in place of an answer says why there is none. Each method throws `OutOfTime` once the call is stopping. */
export interface Workshop {
  readonly call: Call;
  readonly files: SuiteFiles;
  /** Of one file, as it was before any repair. */
  usageOf(file: string): Promise<Usage | string>;
  /** Does some work on a stage that has these tests. */
  withStage<Value>(ids: string[], work: (queue: LaneQueue) => Promise<Value>): Promise<Value | string>;
  /** Sets the suite up as these texts have it. */
  trySetUp(texts: Texts): Promise<Reading[] | string>;
}

/** Every test that is in or imports one of these files, which are absolute. */
export function usersSelection(files: string[]): Selection {
  const { root } = path.parse(files[0] ?? '');
  const changed = files.map((file) => ({ file, isNew: false, edits: [[]] }));
  return { changes: { since: 'the repair', root, ignored: [], files: changed, mayFindNone: true } };
}

/** No spec may import another, so for specs alone the rest of the suite need not load. */
export function argsForUsers({ workspace, unfilteredArgs }: TestbedPlan, files: string[], areSpecs: boolean): string[] {
  return [...(areSpecs ? files.map((file) => toPlaywrightFilter(file, workspace.cwd)) : []), ...unfilteredArgs];
}
