import { connect } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { type Attempt, isFailure, markOf } from '../../lib/results/attempt.js';
import { missingBrowser, unwritableOutput, wasRefusedBy } from '../../lib/results/outage.js';
import type { Call } from './call.js';

/** A development server that restarts is back within this. */
const SECOND_LOOK_MS = 1000;
const PROBE_TIMEOUT_MS = 2000;
const REFUSALS_THAT_PROVE_IT = 3;

/** A missing browser, a dead server or a full disk fails every test. This turns it into one error, and stops the call. */
export class OutageWatch {
  /** A call that met an outage is kept out of the history. */
  found = false;
  anyPassed = false;
  settled: Promise<unknown> = Promise.resolve();
  readonly #call: Call;
  #servers: string[] = [];
  #baseURLs: string[] = [];
  #outputDirs: string[] = [];
  #upAtStart: Promise<string[]> = Promise.resolve([]);
  #refusals = 0;
  #dead: string | undefined;

  constructor(call: Call) {
    this.#call = call;
  }

  configure({ servers, baseURLs, outputDirs }: Record<'servers' | 'baseURLs' | 'outputDirs', string[]>): void {
    this.#outputDirs = outputDirs;
    this.#servers = servers;
    this.#baseURLs = baseURLs;
  }

  get hasServers(): boolean {
    return this.#servers.length > 0;
  }

  /** For when the servers have started. */
  arm(): void {
    this.#upAtStart = Promise.all(this.#servers.map(async (url) => ((await isDown(url)) ? [] : [url]))).then((up) =>
      up.flat(),
    );
  }

  /** Whether this attempt's failure is down to an outage that was found. */
  explains(attempt: Attempt): boolean {
    if (!isFailure(attempt)) return false;
    return this.#lack(attempt) !== undefined || (this.#dead !== undefined && wasRefusedBy(this.#dead, attempt));
  }

  /**
   * Resolves to true if the attempt met an outage. While a stage holds the servers up, any failure is a reason to look at
   * them. Otherwise only a refused connection is, since Playwright may be stopping them already.
   */
  async check(attempt: Attempt, { staged }: { staged: boolean }): Promise<boolean> {
    const mark = markOf(attempt);
    this.anyPassed ||= mark === 'pass';
    if (mark !== 'fail') return false;
    const message = this.#lack(attempt) ?? (await this.#findDeadServer(attempt, staged));
    this.found ||= message !== undefined;
    if (message) this.#call.fail({ message });
    return message !== undefined;
  }

  /** For a caller that cannot wait for `check`. */
  checkLater(attempt: Attempt): void {
    this.settled = Promise.all([this.settled, this.check(attempt, { staged: false })]);
  }

  #lack(attempt: Attempt): string | undefined {
    return missingBrowser(attempt) ?? unwritableOutput(attempt, this.#outputDirs);
  }

  async #findDeadServer(attempt: Attempt, staged: boolean): Promise<string | undefined> {
    // A refusal at `baseURL` may be a test's own server starting late, which is a real flake. Several, and no pass, are not.
    const refusing = this.#baseURLs.filter((url) => wasRefusedBy(url, attempt));
    if (refusing.length > 0) this.#refusals++;
    const neverUp = this.anyPassed || this.#refusals < REFUSALS_THAT_PROVE_IT ? [] : refusing;
    const servers = (await this.#upAtStart).filter((url) => staged || wasRefusedBy(url, attempt));
    for (const url of new Set([...servers, ...neverUp])) {
      if (!(await isDown(url)) || !(await sleep(SECOND_LOOK_MS).then(() => isDown(url)))) continue;
      if (this.anyPassed && !servers.includes(url)) continue;
      this.#dead = url;
      return this.#servers.includes(url)
        ? `The web server at ${url} stopped while tests were running. To see why, set \`stdout: 'pipe'\` in the config's webServer.`
        : `Nothing is listening at ${url}, the config's baseURL. Start the app, or give the config a webServer.`;
    }
    return undefined;
  }
}

/** Only a refusal counts: a server that is slow, or behind a proxy, is not dead. */
function isDown(url: string): Promise<boolean> {
  const { hostname, port, protocol } = new URL(url);
  const address = { host: hostname.replace(/^\[|\]$/g, ''), port: Number(port || (protocol === 'https:' ? 443 : 80)) };
  return new Promise((resolve) => {
    const socket = connect({ ...address, autoSelectFamily: true, timeout: PROBE_TIMEOUT_MS });
    const finish = (down: boolean): void => {
      socket.destroy();
      resolve(down);
    };
    socket.once('connect', () => finish(false));
    socket.once('timeout', () => finish(false));
    socket.on('error', (error) => {
      const causes: NodeJS.ErrnoException[] = error instanceof AggregateError ? error.errors : [error];
      finish(causes.some(({ code }) => code === 'ECONNREFUSED'));
    });
  });
}
