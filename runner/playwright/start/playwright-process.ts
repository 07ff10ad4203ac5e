import { type ChildProcess, fork } from 'node:child_process';
import { setTimeout as sleep } from 'node:timers/promises';
import { stripVTControlCharacters } from 'node:util';
import { endGroup, endTree } from '../../../lib/processes/kill.js';
import type { Call, Controls } from '../../call/call.js';
import { type Envelope, type Handlers, ignore } from '../channels/channel.js';
import { Descendants } from '../channels/descendants.js';
import { type FromRun, fromRun, type RunPlan, type ToRun, toRun } from '../channels/run-channel.js';
import type { Briefing } from '../channels/worker-channel.js';
import type { TestLog } from './test-log.js';
import type { Workspace } from './workspace.js';

/** Something that Playwright started may hold its pipes open for good. */
const DRAIN_MS = 200;

/** One suite, and which of its tests are meant. */
export interface SuitePlan extends Pick<RunPlan, 'args' | 'selection' | 'twins'> {
  workspace: Workspace;
  controls: Controls;
}

export interface Launch extends SuitePlan, Pick<RunPlan, 'role' | 'isBundled'> {
  briefing?: Briefing;
  print?: boolean | 'stderr';
}

/** One `playwright test`. Its errors, notices and output go to the call, and its tests to the log. */
export class PlaywrightProcess {
  /** Playwright's own status, if it got as far as giving one. Never rejects. */
  readonly ended: Promise<FromRun['end'] | undefined>;
  /** The latest of each message that is only a fact. */
  readonly said: Partial<FromRun> = {};
  readonly #child: ChildProcess;
  readonly #call: Call;
  readonly #descendants = new Descendants();
  #stderr = '';

  constructor(launch: Launch, call: Call, log: TestLog, listeners?: Partial<Handlers<FromRun>>) {
    const { workspace, print, role, args, selection, twins, isBundled, briefing = {} } = launch;
    this.#call = call;
    this.#child = fork(require.resolve('../run/entry.js'), {
      cwd: workspace.cwd,
      env: workspace.env,
      execArgv: [],
      stdio: ['ignore', print === 'stderr' ? 2 : print ? 1 : 'pipe', print ? 2 : 'pipe', 'ipc'],
      // Ctrl+C reaches Kiln alone, which passes it on once and in order. If Kiln dies, the closed channel says so.
      // On Windows a detached process has no console to print to, and each of its workers would open a window.
      detached: process.platform !== 'win32',
    });
    const handlers = this.#handlers(log);
    this.#child.on('message', (message) => {
      this.#descendants.receive(message, call.addNotice);
      fromRun.receive(message, handlers, listeners);
    });
    for (const stream of ['stdout', 'stderr'] as const) {
      this.#child[stream]?.setEncoding('utf8').on('data', (text: string) => {
        if (stream === 'stderr') this.#stderr = (this.#stderr + text).slice(-2000);
        call.emit({ type: 'output', stream, text });
      });
    }
    const { cli, ownArguments } = workspace;
    this.#send(toRun.pack('start', { role, cli, args, ownArguments, twins, selection, briefing, isBundled }));
    this.ended = this.#end();
  }

  /** Ends the tests, or releases a stage, and lets Playwright tear down. */
  stop(nextWorkerIndex?: number): void {
    this.#send(toRun.pack('stop', { nextWorkerIndex }));
  }

  #send(message: Envelope<ToRun>): void {
    if (this.#child.connected) this.#child.send(message, () => {});
  }

  #handlers(log: TestLog): Handlers<FromRun> {
    const keep =
      <Type extends keyof FromRun>(type: Type) =>
      (content: FromRun[Type]): void => {
        this.said[type] = content;
      };
    return {
      begin: (tests) => log.begin(tests),
      attemptBegin: (begun) => log.beginAttempt(begun),
      attemptEnd: (ended) => log.endAttempt(ended),
      error: (error) => this.#call.addError(error),
      doubt: (doubt) => this.#call.addDoubt(doubt),
      changedFiles: (files) => {
        this.#call.changedFiles = files;
      },
      configured: keep('configured'),
      end: keep('end'),
      shard: keep('shard'),
      groups: keep('groups'),
      lastRun: keep('lastRun'),
      usage: keep('usage'),
      cannotStage: keep('cannotStage'),
      // For a listener alone.
      fixture: ignore,
      script: ignore,
      covered: ignore,
      globalTimeout: ignore,
      staged: ignore,
    };
  }

  async #end(): Promise<FromRun['end'] | undefined> {
    const child = this.#child;
    const event = (name: string): Promise<unknown> => new Promise((resolve) => child.once(name, resolve));
    const closed = event('close');
    const forget = this.#call.onForce(() => child.pid && endTree(child.pid));
    const failure = await Promise.race([event('error'), Promise.all([event('exit'), event('disconnect')])]);
    forget();

    if (child.pid && (!this.said.end || this.#call.isStopping)) {
      endGroup(child.pid);
      this.#descendants.end();
    }
    await Promise.race([closed, sleep(DRAIN_MS, undefined, { ref: false })]);
    this.#descendants.removeFolders();
    child.stdout?.destroy();
    child.stderr?.destroy();

    const call = this.#call;
    const status = this.said.end ?? (child.exitCode === 130 ? 'interrupted' : undefined);
    // A reporter that throws after the last event shows only in the exit code.
    const hasDied = !status || (status === 'passed' && child.exitCode !== 0);
    if (hasDied && !call.isStopping && (child.signalCode || !call.hasErrors))
      call.addError({ message: this.#describeDeath(failure) });
    // A stage that cannot be held interrupts itself.
    if (status === 'interrupted' && !call.isStopping && !('cannotStage' in this.said)) call.stop('interrupted');
    return status;
  }

  #describeDeath(failure: unknown): string {
    if (failure instanceof Error) return `Playwright could not be started: ${failure.message}`;
    const { exitCode, signalCode } = this.#child;
    const how = signalCode ? `was killed by ${signalCode}` : `exited with code ${exitCode}`;
    const lastWords = stripVTControlCharacters(this.#stderr).trim();
    return `Playwright ${how} before it finished the run.${lastWords && `\n${lastWords}`}`;
  }
}
