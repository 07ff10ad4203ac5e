// Stands between a Playwright runner and the workers it forks. Private ground: it knows the worker's script by name, and
// three of the messages on its channel.
import childProcess, { type ChildProcess, type ForkOptions } from 'node:child_process';
import path from 'node:path';
import { type Attempt, markOf } from '../../lib/results/attempt.js';
import { fieldOf } from './internals.js';
import { type Briefing, type Command, isReport, type Report } from './messages.js';
import { report } from './uplink.js';
import { WorkerFate } from './worker-fate.js';

/** The `runnerParams` of a worker's `__init__` message. */
export interface WorkerParams {
  workerIndex: number;
  parallelIndex: number;
  repeatEachIndex: number;
  projectId: string;
}

/** The `params` of a `runTestGroup` message. `repeatEachIndex` is Kiln's addition, for `worker-preload.ts`. */
export interface GroupParams {
  file: string;
  entries: { testId: string }[];
  repeatEachIndex?: number;
}

export interface Worker {
  process: ChildProcess;
  params?: WorkerParams;
}

/** Hooks may change what they are given: the worker sees the changed message. */
export interface TapHooks {
  /** A script to fork in place of the next worker. */
  substitute?(): string | undefined;
  /** A worker that has one gets `worker-preload.ts` to hear it. */
  briefing?: Briefing;
  /** In place of passing a worker's report on to Kiln. */
  onReport?: (report: Report) => void;
  onFork?(options: ForkOptions): void;
  onExit?(pid: number): void;
  onInit?(params: WorkerParams): void;
  onGroup?(params: GroupParams): void;
  /** What a worker changed in `process.env`, which Playwright passes to the projects that depend on its project. */
  onEnv?(projectId: string, env: Record<string, string | null>): void;
}

const FORGET_MS = 60_000;

export class WorkerTap {
  hooks: TapHooks = {};
  readonly workers = new Set<Worker>();
  /** By the index that Playwright gave the worker. */
  readonly #fates = new Map<number, WorkerFate>();

  constructor() {
    const { fork } = childProcess;
    const tapped = (script: string | URL, ...rest: unknown[]): ChildProcess => {
      const [options] = rest;
      const isWorker = path.basename(String(script)) === 'workerProcessEntry.js' && isForkOptions(options);
      return isWorker ? this.#fork(fork, script, options) : Reflect.apply(fork, childProcess, [script, ...rest]);
    };
    childProcess.fork = tapped;
  }

  /** See `WorkerFate.explain`. */
  explain(attempt: Attempt): ReturnType<WorkerFate['explain']> {
    const fate = markOf(attempt) === 'fail' ? this.#fates.get(attempt.workerIndex) : undefined;
    return fate?.explain(attempt) ?? { attempt };
  }

  /** Interrupts the worker's test, and lets its hooks and fixtures clean up. */
  static stop({ process: child }: Worker): void {
    if (child.connected) child.send({ method: '__stop__' }, () => {});
  }

  #fork(fork: typeof childProcess.fork, script: string | URL, options: ForkOptions): ChildProcess {
    const { hooks } = this;
    const substitute = hooks.substitute?.();
    const briefing = substitute ? undefined : hooks.briefing;
    const preload = briefing ? ['--require', require.resolve('./worker-preload.js')] : [];
    hooks.onFork?.(options);
    const child = fork(substitute ?? script, {
      ...options,
      execArgv: [...(options.execArgv ?? process.execArgv), ...preload],
    });
    if (briefing) child.send({ kilnCommand: { type: 'briefing', ...briefing } satisfies Command }, () => {});
    const fate = new WorkerFate(child);
    const worker: Worker = { process: child };
    this.workers.add(worker);
    child.once('exit', () => {
      this.workers.delete(worker);
      if (child.pid) hooks.onExit?.(child.pid);
    });
    child.on('message', (message) => {
      if (isReport(message) && !fate.hears(message.kilnReport)) (hooks.onReport ?? report)(message.kilnReport);
      const changes = fieldOf(message, 'params');
      if (fieldOf(message, 'method') === '__env_produced__' && worker.params && Array.isArray(changes)) {
        hooks.onEnv?.(worker.params.projectId, Object.fromEntries(changes));
      }
    });
    const { send } = child;
    child.send = (message: unknown, ...rest: unknown[]): boolean => {
      const params = workerParamsOf(message);
      const group = groupParamsOf(message);
      if (params) {
        const { workerIndex } = params;
        this.#fates.set(workerIndex, fate);
        // Its last attempt is reported as it exits.
        child.once('close', () => setTimeout(() => this.#fates.delete(workerIndex), FORGET_MS).unref());
      }
      if (params) hooks.onInit?.(params);
      if (group) hooks.onGroup?.(group);
      worker.params ??= params;
      return Reflect.apply(send, child, [message, ...rest]);
    };
    return child;
  }
}

export function workerParamsOf(message: unknown): WorkerParams | undefined {
  const params = fieldOf(fieldOf(message, 'params'), 'runnerParams');
  return fieldOf(message, 'method') === '__init__' && isWorkerParams(params) ? params : undefined;
}

export function groupParamsOf(message: unknown): GroupParams | undefined {
  const call = fieldOf(message, 'params');
  const params = fieldOf(call, 'params');
  return fieldOf(call, 'method') === 'runTestGroup' && isGroupParams(params) ? params : undefined;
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

function isForkOptions(value: unknown): value is ForkOptions {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}
