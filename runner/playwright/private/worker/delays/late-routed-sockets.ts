import { fieldOf } from '../../../../../lib/field-of.js';
import { addressOf } from '../../../../../lib/stress/request-names.js';
import type { ServerCall } from './calls.js';
import type { Holder } from './holder.js';
import type { WatchedAttempt } from './watched-attempt.js';

const TO_PAGE = /^WebSocketRoute\.(sendToPage|closePage)$/;

/** Under `routeWebSocket` a page has no real socket, so what the test sends it waits here, in its order. */
export class LateRoutedSockets {
  readonly #attempt: WatchedAttempt;
  readonly #holder: Holder;
  /** By socket, what its last call waits for. */
  readonly #waiting = new WeakMap<object, Promise<unknown>>();

  constructor(attempt: WatchedAttempt, holder: Holder) {
    this.#attempt = attempt;
    this.#holder = holder;
  }

  /** What this call has to wait for, if anything. */
  turnOf({ method, target }: ServerCall): Promise<unknown> | undefined {
    if (!TO_PAGE.test(method)) return undefined;
    const socket: object = Object(target);
    const name = `routed message on ${addressOf(String(fieldOf(socket, '_initializer', 'url')))}`;
    const moment = method.endsWith('.sendToPage') && this.#attempt.note({ kind: 'message', name }, 'WebSocket');
    if (moment && this.#attempt.isLate(moment))
      this.#waiting.set(socket, Promise.all([this.#waiting.get(socket), this.#holder.hold(moment, { line: name })]));
    return this.#waiting.get(socket);
  }
}
