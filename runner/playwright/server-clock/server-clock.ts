// Lets the Node servers of a stage share the moved clock of an attempt, and tells whether every answer came from such a one.
import { subscribe } from 'node:diagnostics_channel';
import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { ServerResponse } from 'node:http';
import { fieldOf } from '../../../lib/field-of.js';
import { moveClock } from '../page/pins.js';

/** It names a file that has a worker's id and its offset, while that worker shares its clock. */
const VARIABLE = 'KILN_SERVER_CLOCK';
const MOVED = 'x-kiln-clock';
/** A server reads the file once in this long. */
const FRESH_MS = 10;

let hasOwnPins = false;

/** For a stage. Its servers are left alone until a worker writes to `file`. */
export function withServerClock(env: Record<string, string>, file: string): Record<string, string> {
  const preload = `--require ${JSON.stringify(require.resolve('./preload.js'))}`;
  return { ...env, [VARIABLE]: file, NODE_OPTIONS: `${env.NODE_OPTIONS ?? ''} ${preload}`.trim() };
}

/** A file that is served as it is has the day of its last change, and only a server that has a clock sends the date. */
export function isAtRealTime(headerNames: string[]): boolean {
  const has = (name: string): boolean => headerNames.some((each) => each.toLowerCase() === name);
  return has('date') && !has('last-modified') && !has(MOVED);
}

/** A worker's end. */
export class ServerClock {
  readonly #file = process.env[VARIABLE];
  #meetsRealTime = false;

  constructor() {
    hasOwnPins = true;
    onAnswerAtRealTime(() => this.noteRealTime());
  }

  noteRealTime(): void {
    this.#meetsRealTime = true;
  }

  share(offsetMs: number): void {
    if (this.#file) writeFileSync(this.#file, `${process.pid} ${offsetMs}`);
  }

  /** Whether the attempt, or a server on its behalf, had an answer from a server at the real time. */
  end(): boolean {
    const files = this.#file ? [this.#file, `${this.#file}-behind`] : [];
    const met = this.#meetsRealTime || existsSync(files[1] ?? '');
    for (const file of files) rmSync(file, { force: true });
    this.#meetsRealTime = false;
    return met;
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
  subscribe('http.server.request.start', (message) => {
    const response = fieldOf(message, 'response');
    if (!(response instanceof ServerResponse) || !(hasOwnPins || read())) return;
    response.setHeader(MOVED, 'moved');
    if (isMoved || hasOwnPins) return;
    isMoved = true;
    moveClock(() => (performance.now() - readAt < FRESH_MS ? offsetMs : read()));
    onAnswerAtRealTime(() => read() && writeFileSync(`${file}-behind`, ''));
  });
}

function sharedOffsetIn(file: string): number {
  try {
    const [pid, offsetMs] = readFileSync(file, 'utf8').split(' ').map(Number);
    // It throws if the worker has died without removing the file.
    return pid && process.kill(pid, 0) ? (offsetMs ?? 0) : 0;
  } catch {
    return 0;
  }
}

/** Of this process's own requests, by `http` or by `fetch`. */
function onAnswerAtRealTime(listener: () => void): void {
  for (const channel of ['http.client.response.finish', 'undici:request:headers'])
    subscribe(channel, (message) => {
      const headers = fieldOf(message, 'response', 'rawHeaders') ?? fieldOf(message, 'response', 'headers');
      if (Array.isArray(headers) && isAtRealTime(headers.map(String))) listener();
    });
}
