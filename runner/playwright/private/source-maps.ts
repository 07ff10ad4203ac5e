import { MessagePort, receiveMessageOnPort } from 'node:worker_threads';
import { fieldOf } from '../../../lib/field-of.js';
import { isBefore, loadPrivate } from './modules.js';

/**
 * From 1.52 to 1.59, the thread that loads ES modules posts a spec's source map and does not wait for it to arrive. Now and
 * then the spec runs first, and its tests get the lines of the compiled code, which `file:line` and `changed` then miss.
 * So what has been posted is taken before any line is looked up.
 */
export function awaitSourceMaps(): void {
  if (isBefore(52) || !isBefore(60)) return;
  const transports = Object(fieldOf(loadPrivate('transform/portTransport.js'), 'PortTransport', 'prototype'));
  const support = Object(fieldOf(loadPrivate('utilsBundle.js'), 'sourceMapSupport'));
  const [{ _resetRef: resetRef }, { wrapCallSite }] = [transports, support];
  if (typeof resetRef !== 'function' || typeof wrapCallSite !== 'function') return;
  const ports = new Set<MessagePort>();
  transports._resetRef = function (this: { _port: unknown }): void {
    if (this._port instanceof MessagePort) ports.add(this._port);
    resetRef.call(this);
  };
  support.wrapCallSite = (...args: unknown[]): unknown => {
    for (const port of ports) {
      for (let posted = receiveMessageOnPort(port); posted; posted = receiveMessageOnPort(port))
        port.dispatchEvent(new MessageEvent('message', { data: posted.message }));
    }
    return wrapCallSite(...args);
  };
}
