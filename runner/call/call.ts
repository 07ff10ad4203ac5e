import { messageOf } from '../../lib/kiln-error.js';
import type { KilnEvent } from '../../lib/results/events.js';
import type { CallState, RunError } from '../../lib/results/result.js';

/** How long teardown may take in a call that is being stopped, before its processes are killed. */
const TEARDOWN_GRACE_MS = 60_000;
const MAX_ERRORS = 100;

/** How a caller follows a call, and stops it. */
export interface Controls {
  onEvent?: (event: KilnEvent) => unknown;
  signal?: AbortSignal;
  forceSignal?: AbortSignal;
}

/** One call of the API as a whole: its events, errors and notices, and whether it has to stop. */
export class Call {
  changedFiles: CallState['changedFiles'];
  readonly #startedAt = performance.now();
  readonly #errors = new Map<string, RunError>();
  readonly #notices = new Set<string>();
  readonly #doubts = new Set<string>();
  readonly #stop = new AbortController();
  readonly #force = new AbortController();
  readonly #cleanUps = new Set<() => void>();
  #onEvent: Controls['onEvent'];
  #heldBack: RunError[] | undefined;
  #cutShort: CallState['cutShort'];

  constructor({ onEvent, signal, forceSignal }: Controls) {
    this.#onEvent = onEvent;
    if (signal) this.#cleanUps.add(whenAborted(signal, () => this.stop('interrupted')));
    if (forceSignal) {
      const force = (): void => {
        this.stop('interrupted');
        this.#force.abort();
      };
      this.#cleanUps.add(whenAborted(forceSignal, force));
    }
  }

  get elapsedMs(): number {
    return performance.now() - this.#startedAt;
  }

  get isStopping(): boolean {
    return this.#stop.signal.aborted;
  }

  get hasErrors(): boolean {
    return this.#errors.size > 0;
  }

  /** So far. */
  get findings(): { errors: RunError[]; doubts: string[] } {
    return { errors: [...this.#errors.values()], doubts: [...this.#doubts] };
  }

  emit(event: KilnEvent): void {
    const fail = (thrown: unknown): void => {
      this.#onEvent = undefined;
      this.fail({ message: `onEvent threw: ${messageOf(thrown)}` });
    };
    try {
      const returned = this.#onEvent?.(event);
      if (returned instanceof Promise) returned.catch(fail);
    } catch (thrown) {
      fail(thrown);
    }
  }

  /** Said once, however many workers meet it. */
  addError(error: RunError): void {
    if (this.#heldBack?.push(error)) return;
    const key = JSON.stringify([error.message.split('\n\nFailed worker ran ')[0], error.location]);
    if (this.#errors.has(key) || this.#errors.size >= MAX_ERRORS) return;
    this.#errors.set(key, error);
    this.emit({ type: 'error', error });
  }

  /** The errors that come during this work are not the call's, unless the caller adds them. */
  async holdingErrors<Value>(work: () => Promise<Value>): Promise<{ value: Value; errors: RunError[] }> {
    const errors: RunError[] = [];
    this.#heldBack = errors;
    try {
      return { value: await work(), errors };
    } finally {
      this.#heldBack = undefined;
    }
  }

  readonly addNotice = (message: string): void => {
    if (this.#notices.has(message)) return;
    this.#notices.add(message);
    this.emit({ type: 'notice', message });
  };

  /** A reason why the call cannot pass, though nothing is known to be wrong. */
  addDoubt(message: string): void {
    this.#doubts.add(message);
  }

  /** An error after which there is no point in going on. */
  fail(error: RunError): void {
    this.addError(error);
    this.stop();
  }

  /** With no reason, the status is left to the errors and the tests. */
  stop(reason?: CallState['cutShort']): void {
    this.#cutShort ??= reason;
    if (this.isStopping) return;
    this.after(TEARDOWN_GRACE_MS, () => {
      this.addError({
        message: `Teardown did not finish within ${TEARDOWN_GRACE_MS / 1000} s of the stop, and was killed.`,
      });
      this.#force.abort();
    });
    this.#stop.abort();
  }

  /** Like `onForce` and `after`, returns a function that cancels it. */
  onStop(listener: () => void): () => void {
    return whenAborted(this.#stop.signal, listener);
  }

  onForce(listener: () => void): () => void {
    return whenAborted(this.#force.signal, listener);
  }

  after(ms: number, listener: () => void): () => void {
    const cancel = (): void => {
      clearTimeout(timer);
      this.#cleanUps.delete(cancel);
    };
    const timer = setTimeout(() => {
      cancel();
      listener();
    }, ms).unref();
    this.#cleanUps.add(cancel);
    return cancel;
  }

  /** Sends the last event, and lets go of the caller's signals. */
  close(): CallState {
    this.emit({ type: 'end' });
    this.#onEvent = undefined;
    for (const cleanUp of this.#cleanUps) cleanUp();
    const durationMs = Math.round(this.elapsedMs);
    return {
      durationMs,
      ...this.findings,
      notices: [...this.#notices],
      changedFiles: this.changedFiles,
      cutShort: this.#cutShort,
    };
  }
}

/** A call of its own for a part of another's work. It stops with that one, and reports nothing to its caller. */
export function callWithin(outer: Call): { call: Call; close(): CallState } {
  const [stop, force] = [new AbortController(), new AbortController()];
  const forget = [outer.onStop(() => stop.abort()), outer.onForce(() => force.abort())];
  const call = new Call({ signal: stop.signal, forceSignal: force.signal });
  const close = (): CallState => {
    for (const each of forget) each();
    return call.close();
  };
  return { call, close };
}

function whenAborted(signal: AbortSignal, listener: () => void): () => void {
  if (signal.aborted) listener();
  else signal.addEventListener('abort', listener, { once: true });
  return () => signal.removeEventListener('abort', listener);
}
