// The messages between Playwright's runner and a worker that Kiln reads.
import { fieldOf } from '../../../../lib/field-of.js';
import type { Stress } from '../../../../lib/stress/stress.js';

/** The `runnerParams` of a worker's `__init__` message. */
export interface WorkerParams {
  workerIndex: number;
  parallelIndex: number;
  repeatEachIndex: number;
  projectId: string;
}

/** The `params` of a `runTestGroup` message. The last two are Kiln's additions, for `worker-preload.ts`. */
export interface GroupParams {
  file: string;
  entries: { testId: string }[];
  repeatEachIndex?: number;
  stress?: Stress;
}

export function workerParamsOf(message: unknown): WorkerParams | undefined {
  const params = fieldOf(message, 'params', 'runnerParams');
  return fieldOf(message, 'method') === '__init__' && isWorkerParams(params) ? params : undefined;
}

export function groupParamsOf(message: unknown): GroupParams | undefined {
  const call = fieldOf(message, 'params');
  const params = fieldOf(call, 'params');
  return fieldOf(call, 'method') === 'runTestGroup' && isGroupParams(params) ? params : undefined;
}

/** The worker's word that it has run its group. */
export function isGroupEnd(message: unknown): boolean {
  return fieldOf(message, 'params', 'method') === 'done';
}

function isWorkerParams(value: unknown): value is WorkerParams {
  const numbers = ['workerIndex', 'parallelIndex', 'repeatEachIndex'];
  return (
    typeof fieldOf(value, 'projectId') === 'string' && numbers.every((name) => typeof fieldOf(value, name) === 'number')
  );
}

function isGroupParams(value: unknown): value is GroupParams {
  return typeof fieldOf(value, 'file') === 'string' && Array.isArray(fieldOf(value, 'entries'));
}

/** Before 1.60, one script starts every kind of process, and in a run that can only be a worker. */
export function isWorkerScript(file: string): boolean {
  return /[\\/](workerProcessEntry|playwright[\\/]lib[\\/]common[\\/]process)\.js$/.test(file);
}
