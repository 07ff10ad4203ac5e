// Stands between a Playwright runner and the workers it forks. It knows the worker's script by name, and
// four of the messages on its channel.

import childProcess, { type ChildProcess, type ForkOptions } from 'node:child_process';
import { fieldOf } from '../../../../lib/field-of.js';
import type { Attempt } from '../../../../lib/results/attempt.js';
import { type Briefing, type Exposure, type FromWorker, toWorker } from '../../channels/worker-channel.js';
import { SpareWorkers } from './spare-workers.js';
import {
  type GroupParams,
  groupParamsOf,
  isGroupEnd,
  isWorkerScript,
  type WorkerParams,
  workerParamsOf,
} from './worker-messages.js';
import { WorkerMonitor } from './worker-monitor.js';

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
  /** Another worker like the next one will be needed, so it is forked beside it. */
  wantsSpare?: boolean;
  onCovered?(covered: FromWorker['covered']): void;
  onExposure?(exposure: Exposure): void;
  onFork?(options: ForkOptions): void;
  onExit?(pid: number): void;
  onInit?(params: WorkerParams): void;
  onGroup?(params: GroupParams): void;
  /** The runner hears that a group has ended, and so starts the next, only when this has resolved. */
  onGroupEnd?(): Promise<void> | undefined;
  /** What a worker changed in `process.env`, which Playwright passes to the projects that depend on its project. */
  onEnv?(projectId: string, env: Record<string, string | null>): void;
}

const FORGET_MS = 60_000;

export class WorkerTap {
  hooks: TapHooks = {};
  readonly workers = new Set<Worker>();
  /** By the index that Playwright gave the worker. */
  readonly #monitors = new Map<number, WorkerMonitor>();
  readonly #spares: SpareWorkers;

  constructor() {
    const { fork } = childProcess;
    this.#spares = new SpareWorkers(fork);
    const tapped = (script: string | URL, ...rest: unknown[]): ChildProcess => {
      const [options] = rest;
      const isWorker = isWorkerScript(String(script)) && isForkOptions(options);
      return isWorker ? this.#fork(script, options) : Reflect.apply(fork, childProcess, [script, ...rest]);
    };
    childProcess.fork = tapped;
  }

  /** See `WorkerMonitor.explain`. */
  explain(attempt: Attempt): ReturnType<WorkerMonitor['explain']> {
    return this.#monitors.get(attempt.workerIndex)?.explain(attempt) ?? { attempt };
  }

  /** Interrupts the worker's test, and lets its hooks and fixtures clean up. */
  static stop({ process: child }: Worker): void {
    if (child.connected) child.send({ method: '__stop__' }, () => {});
  }

  #fork(script: string | URL, options: ForkOptions): ChildProcess {
    const { hooks } = this;
    const substitute = hooks.substitute?.();
    const briefing = substitute ? undefined : hooks.briefing;
    const preload = briefing ? ['--require', require.resolve('../worker/worker-preload.js')] : [];
    hooks.onFork?.(options);
    const withPreload = { ...options, execArgv: [...(options.execArgv ?? process.execArgv), ...preload] };
    const child = this.#spares.take(substitute ?? script, withPreload);
    if (hooks.wantsSpare) this.#spares.prepare(script, withPreload);
    if (briefing) child.send(toWorker.pack('briefing', briefing), () => {});
    const monitor = new WorkerMonitor(child);
    const worker: Worker = { process: child };
    this.workers.add(worker);
    child.once('exit', () => {
      this.workers.delete(worker);
      if (child.pid) hooks.onExit?.(child.pid);
    });
    child.on('message', (message) => {
      monitor.receive(message, {
        exposure: (exposure) => hooks.onExposure?.(exposure),
        covered: (covered) => hooks.onCovered?.(covered),
      });
      const changes = fieldOf(message, 'params');
      if (fieldOf(message, 'method') === '__env_produced__' && worker.params && Array.isArray(changes)) {
        hooks.onEnv?.(worker.params.projectId, Object.fromEntries(changes));
      }
    });
    if (hooks.onGroupEnd) holdGroupEnds(child, hooks.onGroupEnd);
    const { send } = child;
    child.send = (message: unknown, ...rest: unknown[]): boolean => {
      const params = workerParamsOf(message);
      const group = groupParamsOf(message);
      if (params) {
        const { workerIndex } = params;
        this.#monitors.set(workerIndex, monitor);
        // Its last attempt is reported as it exits.
        child.once('close', () => setTimeout(() => this.#monitors.delete(workerIndex), FORGET_MS).unref());
        hooks.onInit?.(params);
      }
      if (group) hooks.onGroup?.(group);
      worker.params ??= params;
      return Reflect.apply(send, child, [message, ...rest]);
    };
    return child;
  }
}

function holdGroupEnds(child: ChildProcess, until: () => Promise<void> | undefined): void {
  const { emit } = child;
  let held: unknown[] | undefined;
  const pass = (): void => {
    const args = held;
    held = undefined;
    if (args) Reflect.apply(emit, child, args);
  };
  child.emit = (...args: unknown[]): boolean => {
    const [event, message] = args;
    if (event === 'exit') pass();
    const wait = event === 'message' && isGroupEnd(message) ? until() : undefined;
    if (!wait) return Reflect.apply(emit, child, args);
    held = args;
    void wait.then(pass);
    return true;
  };
}

function isForkOptions(value: unknown): value is ForkOptions {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}
