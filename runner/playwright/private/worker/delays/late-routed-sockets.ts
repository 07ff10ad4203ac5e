import { fieldOf } from '../../../../../lib/field-of.js';
import { addressOf } from '../../../../../lib/stress/request-names.js';
import { numbered } from '../../../../../lib/stress/suspect.js';
import type { ServerCall } from './calls.js';
import type { WatchedAttempt } from './watched-attempt.js';

const TO_PAGE = /^WebSocketRoute\.(sendToPage|closePage)$/;
/** How many messages of one socket may be late in one step of the test. */
const MAX_IN_A_STEP = 3;

/** Under `routeWebSocket` a page has no real socket, so what the test sends it waits here, in its order. */
export class LateRoutedSockets {
  readonly #attempt: WatchedAttempt;
  readonly #sockets = new WeakMap<object, { step: number; count: number; waiting?: Promise<unknown> }>();

  constructor(attempt: WatchedAttempt) {
    this.#attempt = attempt;
  }

  /** What this call has to wait for, if anything. */
  turnOf({ method, target }: ServerCall): Promise<unknown> | undefined {
    if (!TO_PAGE.test(method)) return undefined;
    const step = this.#attempt.steps.length;
    const socket = this.#sockets.get(Object(target)) ?? { step, count: 0 };
    this.#sockets.set(Object(target), socket);
    if (socket.step !== step) Object.assign(socket, { step, count: 0 });
    if (!method.endsWith('.sendToPage')) return socket.waiting;
    if (++socket.count > MAX_IN_A_STEP) this.#attempt.noteNotHeld('message');
    else {
      const name = `routed message on ${addressOf(String(fieldOf(target, '_initializer', 'url')))}`;
      const moment = this.#attempt.note({ kind: 'message', name: numbered(name, socket.count) }, 'WebSocket');
      if (this.#attempt.isLate(moment)) socket.waiting = Promise.all([socket.waiting, this.#attempt.hold(moment)]);
    }
    return socket.waiting;
  }
}
