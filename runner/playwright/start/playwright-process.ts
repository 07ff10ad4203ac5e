import { type ChildProcess, fork } from 'node:child_process';
import { setTimeout as sleep } from 'node:timers/promises';
import { stripVTControlCharacters } from 'node:util';
import { endGroup, endTree } from '../../../lib/processes/kill.js';
import { Descendants } from '../../descendants.js';
import type { Journal } from '../../journal.js';
import { type Command, isReport, type PlaywrightStatus, type Report, type Role, type Start } from '../messages.js';
import type { Workspace } from './workspace.js';

/** Something that Playwright started may hold its pipes open for good. */
const DRAIN_MS = 200;

export interface Launch extends Omit<Start, 'cli'> {
  workspace: Workspace;
  print?: boolean | 'stderr';
  onReport(report: Report): void;
}

/** One `playwright test`. Its errors, notices and output go to the journal, and the rest to `onReport`. */
export class PlaywrightProcess {
  /** Playwright's own status, if it got as far as giving one. Never rejects. */
  readonly ended: Promise<PlaywrightStatus | undefined>;
  readonly #child: ChildProcess;
  readonly #journal: Journal;
  readonly #descendants = new Descendants();
  #status: PlaywrightStatus | undefined;
  #stderr = '';

  constructor({ workspace, print, onReport, ...start }: Launch, journal: Journal) {
    this.#journal = journal;
    this.#child = fork(require.resolve('../run/entry.js'), {
      cwd: workspace.cwd,
      env: workspace.env,
      execArgv: [],
      stdio: ['ignore', print === 'stderr' ? 2 : print ? 1 : 'pipe', print ? 2 : 'pipe', 'ipc'],
      // Ctrl+C reaches Kiln alone, which passes it on once and in order. If Kiln dies, the closed channel says so.
      // On Windows a detached process has no console to print to, and each of its workers would open a window.
      detached: process.platform !== 'win32',
    });
    this.#child.on('message', (message) => {
      if (!isReport(message)) return;
      const report = message.kilnReport;
      if (this.#descendants.hears(report)) return;
      if (report.type === 'error') journal.addError(report.error);
      else if (report.type === 'notice') journal.addNotice(report.message);
      else if (report.type === 'doubt') journal.addDoubt(report.message);
      else if (report.type === 'end') this.#status = report.status;
      else onReport(report);
    });
    for (const stream of ['stdout', 'stderr'] as const) {
      this.#child[stream]?.setEncoding('utf8').on('data', (text: string) => {
        if (stream === 'stderr') this.#stderr = (this.#stderr + text).slice(-2000);
        journal.emit({ type: 'output', stream, text });
      });
    }
    this.#send({ type: 'start', cli: workspace.cli, ownArguments: workspace.ownArguments, ...start });
    this.ended = this.#end(start.role);
  }

  /** Ends the tests, or releases a stage, and lets Playwright tear down. */
  stop(nextWorkerIndex?: number): void {
    this.#send({ type: 'stop', nextWorkerIndex });
  }

  #send(kilnCommand: Command): void {
    if (this.#child.connected) this.#child.send({ kilnCommand }, () => {});
  }

  async #end(role: Role): Promise<PlaywrightStatus | undefined> {
    const child = this.#child;
    const event = (name: string): Promise<unknown> => new Promise((resolve) => child.once(name, resolve));
    const closed = event('close');
    const forget = this.#journal.onForce(() => child.pid && endTree(child.pid));
    const failure = await Promise.race([event('error'), Promise.all([event('exit'), event('disconnect')])]);
    forget();

    if (child.pid && (!this.#status || this.#journal.isStopping)) {
      endGroup(child.pid);
      this.#descendants.end();
    }
    await Promise.race([closed, sleep(DRAIN_MS, undefined, { ref: false })]);
    this.#descendants.removeFolders();
    child.stdout?.destroy();
    child.stderr?.destroy();

    // A reporter that throws after the last event shows only in the exit code. A stage's status is its token's.
    const contradicted = role !== 'stage' && this.#status === 'passed' && child.exitCode !== 0;
    if (child.exitCode === 130) this.#status ??= 'interrupted';
    if (
      (!this.#status || contradicted) &&
      !this.#journal.isStopping &&
      (child.signalCode || !this.#journal.hasErrors)
    ) {
      this.#journal.addError({ message: this.#describeDeath(failure) });
    }
    return this.#status;
  }

  #describeDeath(failure: unknown): string {
    if (failure instanceof Error) return `Playwright could not be started: ${failure.message}`;
    const { exitCode, signalCode } = this.#child;
    const how = signalCode ? `was killed by ${signalCode}` : `exited with code ${exitCode}`;
    const lastWords = stripVTControlCharacters(this.#stderr).trim();
    return `Playwright ${how} before it finished the run.${lastWords && `\n${lastWords}`}`;
  }
}
