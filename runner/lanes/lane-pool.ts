import { ChildProcess } from 'node:child_process';
import type { Tinypool } from 'tinypool' with { 'resolution-mode': 'import' };
import { fieldOf } from '../../lib/field-of.js';
import { messageOf } from '../../lib/kiln-error.js';
import type { Envelope, Handlers } from '../playwright/channels/channel.js';
import { Descendants } from '../playwright/channels/descendants.js';
import { type FromLane, fromLane, type LaneTask, type ToLane, toLane } from '../playwright/channels/lane-channel.js';
import type { Workspace } from '../playwright/start/workspace.js';

export interface LaneRun {
  /** Never rejects. `lost` is what ended the lane, if the batch did not end by itself. */
  ended: Promise<{ interrupted: boolean; lost?: string; processesStarted: number }>;
  send<Type extends keyof ToLane>(type: Type, content: ToLane[Type]): void;
}

/** A tinypool of child processes, each with a resident Playwright runner. */
export class LanePool {
  readonly size: number;
  readonly #pool: Tinypool;
  readonly #adopted = new WeakSet<ChildProcess>();
  readonly #descendants = new Set<Descendants>();
  #closed: Promise<void> | undefined;
  /** What Node said of a module that a lane could not load. */
  #lastCrash: string | undefined;

  /** Without `startsLanes`, each starts with its first batch. */
  static async open(size: number, { cli, env }: Workspace, { startsLanes = true } = {}): Promise<LanePool> {
    const { Tinypool } = await import('tinypool');
    const filename = require.resolve('../playwright/lane/entry.js');
    const threads = { minThreads: startsLanes ? size : 0, maxThreads: size };
    const options = { filename, name: 'runBatch', ...threads, env, argv: [cli], execArgv: [] };
    return new LanePool(new Tinypool({ ...options, runtime: 'child_process' }), size);
  }

  private constructor(pool: Tinypool, size: number) {
    this.size = size;
    this.#pool = pool;
    // An idle lane that dies is replaced, and has lost nothing.
    pool.on('error', () => {
      this.#adoptLanes();
      // One that dies as it starts is not, and tinypool would keep its task waiting for ever.
      if (pool.threads.length === 0) pool.cancelPendingTasks();
    });
    this.#adoptLanes();
  }

  run(task: LaneTask, handlers: Handlers<FromLane>, onNotice: (notice: string) => void): LaneRun {
    const descendants = new Descendants();
    const waiting: Envelope<ToLane>[] = [];
    let post = (message: Envelope<ToLane>): unknown => waiting.push(message);
    const channel = {
      onMessage: (callback: (message: unknown) => void): void => {
        post = callback;
        for (const message of waiting.splice(0)) post(message);
      },
      postMessage: (message: unknown): void => {
        descendants.receive(message, onNotice);
        fromLane.receive(message, handlers);
      },
    };
    this.#descendants.add(descendants);
    const ended = this.#pool.run(task, { channel }).then(
      (end: unknown) => ({ interrupted: end === 'interrupted' }),
      (error: unknown) => {
        this.#adoptLanes();
        descendants.end();
        return { interrupted: false, lost: this.#lastCrash ?? String(fieldOf(error, 'message') ?? messageOf(error)) };
      },
    );
    // The pool may have started a lane for this task.
    this.#adoptLanes();
    return {
      send: (type, content) => void post(toLane.pack(type, content)),
      ended: ended.then((end) => {
        // The lane may have another batch by the time a late message would arrive.
        post = () => {};
        this.#descendants.delete(descendants);
        descendants.removeFolders();
        return { ...end, processesStarted: descendants.started };
      }),
    };
  }

  /** Ends the lanes, and with them any batch that is still running. */
  close(): Promise<void> {
    for (const descendants of this.#descendants) descendants.end();
    this.#closed ??= this.#pool.destroy();
    return this.#closed;
  }

  /**
   * tinypool pipes each child's output into the host's, and raises the host's listener limits for good. A library must
   * do neither. What spec files print as they load, the stage has passed on already.
   */
  #adoptLanes(): void {
    for (const lane of this.#pool.threads.map((thread) => fieldOf(thread, 'process'))) {
      if (!(lane instanceof ChildProcess) || this.#adopted.has(lane)) continue;
      this.#adopted.add(lane);
      lane.stderr?.on('data', (text) => {
        const [said] = /Cannot find (module|package) .*/.exec(String(text)) ?? [];
        if (said) this.#lastCrash = `${said}. Lanes start in ${process.cwd()}, so give NODE_OPTIONS absolute paths`;
      });
      for (const stream of ['stdout', 'stderr'] as const) {
        lane[stream]?.unpipe().resume();
        process[stream].setMaxListeners(process[stream].getMaxListeners() - 1);
      }
    }
  }
}
