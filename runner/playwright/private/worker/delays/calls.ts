// Stands between a test and Playwright's server. It stands in for the method by which the client sends every call.

import path from 'node:path';
import type { BrowserContext } from '@playwright/test';
import { fieldOf } from '../../../../../lib/field-of.js';
import { isKilnFile } from '../../../../../lib/files/paths.js';
import { isBefore, playwrightCore } from '../../modules.js';

export interface ServerCall {
  /** The client's object, such as a frame or a route. */
  target: unknown;
  /** Such as `Frame.click`. */
  method: string;
  params: unknown;
  /** Its server is on another machine, or in another process, and counts its timeout there. */
  isRemote: boolean;
  /** The function that the user called and the user's stack, innermost first, for the first call that it makes. */
  origin?: { apiName: string; stack: { file: string; line: number }[] };
  send(change?: { params?: object; extraMs?: number }): Promise<unknown>;
  /** Sends a call of Kiln's own, past the tap. */
  sendOwn(target: unknown, method: string, params: object): Promise<unknown>;
}

export function connectionPrototype(): object | undefined {
  const connections: object = Object.getPrototypeOf(Object(fieldOf(playwrightCore(), '_connection')));
  return typeof fieldOf(connections, 'sendMessageToServer') === 'function' ? connections : undefined;
}

/** False if this Playwright is built differently. */
export function tapCalls(around: (call: ServerCall) => Promise<unknown>): boolean {
  const connections = connectionPrototype();
  if (!connections) return false;
  const send = fieldOf(connections, 'sendMessageToServer');
  function tapped(
    this: unknown,
    target: unknown,
    method: string,
    params: unknown,
    ...rest: unknown[]
  ): Promise<unknown> {
    const forward = (...args: unknown[]): Promise<unknown> => Reflect.apply(Object(send), this, args);
    // Before 1.53, what is known of a call comes as arguments of its own.
    const [apiName, frames] = rest;
    const options: object = isBefore(53) ? { apiName, frames } : Object(rest[0]);
    const asOwn = isBefore(53) ? [undefined, []] : [{ internal: true, timeout: 0 }];
    // Before 1.61, a wait for an event goes by another name.
    const isOlderWait = method === 'waitForEventInfo';
    return around({
      target,
      method: `${fieldOf(target, '_type')}.${isOlderWait ? '__waitInfo__' : method}`,
      params: isOlderWait ? fieldOf(params, 'info') : params,
      isRemote: fieldOf(this, '_isRemote') === true,
      origin: originOf(options),
      send: ({ params: changed = params, extraMs = 0 } = {}) =>
        isBefore(62)
          ? forward(target, method, withLongerTimeout(changed, extraMs), ...rest)
          : forward(target, method, changed, withLongerTimeout(options, extraMs)),
      sendOwn: (...args) => forward(...args, ...asOwn),
    });
  }
  return Reflect.set(connections, 'sendMessageToServer', tapped);
}

/** The context that a call's target is, or belongs to. */
export function contextOf(target: unknown): BrowserContext | undefined {
  const isContext = (owner: unknown): owner is BrowserContext => fieldOf(owner, '_type') === 'BrowserContext';
  return isContext(target) ? target : target ? contextOf(fieldOf(target, '_parent')) : undefined;
}

/** Keeps what Kiln asks of a page out of the test's steps and traces. */
export async function unseen<Value>(owner: object, work: () => Promise<Value>): Promise<Value> {
  const wrap = fieldOf(owner, '_wrapApiCall');
  return typeof wrap === 'function' ? wrap.call(owner, work, { internal: true }) : work();
}

/** A call's timeout is among its options, or before 1.62 among its parameters. */
function withLongerTimeout(holder: unknown, extraMs: number): unknown {
  const timeout = Number(fieldOf(holder, 'timeout'));
  return extraMs && timeout ? { ...Object(holder), timeout: timeout + extraMs } : holder;
}

function originOf(options: object): ServerCall['origin'] {
  const frames = fieldOf(options, 'frames');
  if (fieldOf(options, 'internal') || !Array.isArray(frames)) return undefined;
  const isUsers = (file: string): boolean =>
    path.isAbsolute(file) && !isKilnFile(file) && !file.split(path.sep).includes('node_modules');
  const stack = frames
    .map((frame) => ({ file: String(fieldOf(frame, 'file')), line: Number(fieldOf(frame, 'line')) }))
    .filter(({ file }) => isUsers(file));
  return stack.length > 0 ? { apiName: String(fieldOf(options, 'apiName') ?? ''), stack } : undefined;
}
