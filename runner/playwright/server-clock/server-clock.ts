// Lets the Node servers of a stage share the moved clock of an attempt, and tells whether every answer came from such a one.
import { subscribe } from 'node:diagnostics_channel';
import { appendFileSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { fieldOf } from '../../../lib/field-of.js';
import { readTextNow } from '../../../lib/files/read-text.js';
import { moveClock } from '../page/pins.js';

/**
 * It names a file. While a worker shares its clock, the first line has that worker's id and offset. Servers add a line for
 * each port on which they have `moved`, and for each that they have `asked` in turn.
 */
const VARIABLE = 'KILN_SERVER_CLOCK';
/** A server reads the file once in this long. */
const FRESH_MS = 10;

let hasOwnPins = false;

/** For a stage. Its servers are left alone until a worker writes to `file`. */
export function withServerClock(env: Record<string, string>, file: string): Record<string, string> {
  const preload = `--require ${JSON.stringify(require.resolve('./preload.js'))}`;
  return { ...env, [VARIABLE]: file, NODE_OPTIONS: `${env.NODE_OPTIONS ?? ''} ${preload}`.trim() };
}

/** A file that is served as it is has the day of its last change, and only a server that has a clock sends the date. */
export function mayDependOnClock(headerNames: string[]): boolean {
  const has = (name: string): boolean => headerNames.some((each) => each.toLowerCase() === name);
  return has('date') && !has('last-modified');
}

/** A worker's end. */
export class ServerClock {
  readonly #file = process.env[VARIABLE];
  readonly #asked = new Set<string>();
  /** Of servers that run in the worker itself. */
  readonly #ownPorts = new Set<string>();

  constructor() {
    hasOwnPins = true;
    onAnswer((port) => this.noteAnswer(port));
    onRequest((port) => this.#ownPorts.add(port));
  }

  /** With no port, for something whose clock cannot be moved. */
  noteAnswer(port = ''): void {
    this.#asked.add(port);
  }

  share(offsetMs: number): void {
    if (this.#file) writeFileSync(this.#file, [`${process.pid} ${offsetMs}`, ...this.#lines().slice(1), ''].join('\n'));
  }

  /** Whether the attempt, or a server on its behalf, had an answer from a server at the real time. */
  end(): boolean {
    const lines = this.#lines();
    if (this.#file) rmSync(this.#file, { force: true });
    const asked = [...this.#asked, ...lines.flatMap((line) => /^asked (.*)/.exec(line)?.[1] ?? [])];
    this.#asked.clear();
    return asked.some((port) => !this.#ownPorts.has(port) && !lines.includes(`moved ${port}`));
  }

  #lines(): string[] {
    return (this.#file && readTextNow(this.#file)?.trim().split('\n')) || [];
  }
}

/** A server's end. */
export function followWorkersClock(): void {
  const file = process.env[VARIABLE];
  if (!file) return;
  let [offsetMs, readAt, isMoved] = [0, 0, false];
  const read = (): number => {
    [offsetMs, readAt] = [sharedOffsetIn(file), performance.now()];
    return offsetMs;
  };
  onRequest((port) => {
    if (hasOwnPins || !read()) return;
    appendFileSync(file, `moved ${port}\n`);
    if (isMoved) return;
    isMoved = true;
    moveClock(() => (performance.now() - readAt < FRESH_MS ? offsetMs : read()));
    onAnswer((other) => read() && appendFileSync(file, `asked ${other}\n`));
  });
}

function sharedOffsetIn(file: string): number {
  try {
    const [pid, offsetMs] = readFileSync(file, 'utf8').split(/\s/, 2).map(Number);
    // It throws if the worker has died without removing the file.
    return pid && process.kill(pid, 0) ? (offsetMs ?? 0) : 0;
  } catch {
    return 0;
  }
}

function onRequest(listener: (port: string) => void): void {
  subscribe('http.server.request.start', (message) => listener(String(fieldOf(message, 'socket', 'localPort'))));
}

/** Of this process's own requests, by `http` or by `fetch`. */
function onAnswer(listener: (port: string) => void): void {
  for (const channel of ['http.client.response.finish', 'undici:request:headers'])
    subscribe(channel, (message) => {
      const headers = fieldOf(message, 'response', 'rawHeaders') ?? fieldOf(message, 'response', 'headers');
      const port =
        fieldOf(message, 'request', 'socket', 'remotePort') ??
        /\d*$/.exec(String(fieldOf(message, 'request', 'origin')));
      if (Array.isArray(headers) && mayDependOnClock(headers.map(String))) listener(String(port));
    });
}
