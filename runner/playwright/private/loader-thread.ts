// Before Node 22.15, Playwright starts a thread in every process to load ES modules, which is a sixth of a worker's cost.
// A CommonJS suite needs that thread only for `import()`, so it is started when code that can import is first loaded.

import Module from 'node:module';
import path from 'node:path';
import { MessageChannel, MessagePort, receiveMessageOnPort } from 'node:worker_threads';
import { fieldOf } from '../../../lib/field-of.js';
import { isBefore, loadPrivate } from './modules.js';

/** Too wide on purpose: a comment that matches costs a thread, and a miss would fail a test. */
const MAY_IMPORT = /\bimport(\b|ModuleDynamically)|^\s*export\b/m;
/** Neither imports a file of the user's on its own. */
const PLAYWRIGHT = /[\\/]node_modules[\\/](playwright|playwright-core|@playwright[\\/]test)[\\/]/;
const KILN = path.resolve(__dirname, '../../..') + path.sep;
const PRELOAD = /(^|\s)(-r|--require|--import|--(experimental-)?loader)\b/;
const OWN_PRELOAD = /--require "[^"]*server-clock[\\/]+preload\.js"/;
/** What Playwright tells the thread, expecting no more than a receipt. */
const START_LIMIT_MS = 60_000;
const SETTINGS = /^(setSingleTSConfig|setTransformConfig|addToCompilationCache|(start|stop)CollectingFileDeps)$/;

/** Whether the thread can wait in a process that has Playwright load just these files. */
export function canDeferLoaderThread(files: string[]): boolean {
  const isModule = fieldOf(loadPrivate('util.js'), 'fileIsModule');
  // A later Playwright may import other files, and what Node has preloaded is never seen here.
  if (!isBefore(67) || PRELOAD.test(process.env.NODE_OPTIONS?.replace(OWN_PRELOAD, '') ?? '')) return false;
  return typeof isModule === 'function' && !files.some((file) => isModule(file));
}

/** Call it before Playwright loads the config. */
export function deferLoaderThread(): void {
  const { register } = Module;
  const compile = fieldOf(Module.prototype, '_compile');
  if (typeof compile !== 'function') return;
  let isNeeded = false;
  let start: (() => void) | undefined;
  const need = (): void => {
    if (isNeeded) return;
    isNeeded = true;
    start?.();
  };

  Reflect.set(Module.prototype, '_compile', function (this: Module, source: string, file: string, ...rest: unknown[]) {
    if (!isNeeded && !PLAYWRIGHT.test(file) && !file.startsWith(KILN) && MAY_IMPORT.test(source)) need();
    return compile.call(this, source, file, ...rest);
  });
  Module.register = (specifier: string | URL, ...rest: unknown[]): void => {
    const port = fieldOf(rest.at(-1), 'data', 'port');
    if (isNeeded || start || !(port instanceof MessagePort) || !/\/playwright\/.*\/esmLoader/.test(String(specifier))) {
      // Hooks run in the order of their registration.
      need();
      Reflect.apply(register, Module, [specifier, ...rest]);
    } else start = standIn(port, need, (own) => register(specifier, { data: { port: own }, transferList: [own] }));
  };
}

/** Answers Playwright in the thread's place. The function that it returns starts the thread, and tells it what it missed. */
function standIn(playwright: MessagePort, need: () => void, register: (port: MessagePort) => void): () => void {
  const missed: unknown[] = [];
  let thread: MessagePort | undefined;
  const hear = (message: unknown): void => {
    if (!SETTINGS.test(String(fieldOf(message, 'method')))) need();
    if (thread) thread.postMessage(message);
    else {
      missed.push(message);
      playwright.postMessage({ ackId: fieldOf(message, 'id') });
    }
  };
  playwright.on('message', hear).unref();

  return () => {
    const { port1, port2 } = new MessageChannel();
    register(port2);
    for (let posted = receiveMessageOnPort(playwright); posted; posted = receiveMessageOnPort(playwright))
      missed.push(posted.message);
    for (const message of missed) port1.postMessage(message);
    // The import that is about to run must find the thread set up. A second receipt does Playwright no harm.
    const deadline = performance.now() + START_LIMIT_MS;
    for (let due = missed.filter((message) => fieldOf(message, 'id')).length; due > 0; ) {
      if (performance.now() > deadline)
        throw new Error(`Playwright's thread for ES modules did not answer within ${START_LIMIT_MS / 1000} s.`);
      const posted = receiveMessageOnPort(port1);
      if (posted) playwright.postMessage(posted.message);
      else Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1);
      if (fieldOf(posted?.message, 'ackId')) due--;
    }
    thread = port1;
    port1.on('message', (message) => playwright.postMessage(message)).unref();
  };
}
