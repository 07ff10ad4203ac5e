/// <reference lib="dom" />
import type { RaceKind } from '../../../lib/stress/suspect.js';
import type { WaitingLine } from './line.js';
import type { PageKit, PagePlan, PageReport, Sighting } from './page-kit.js';
import type { RenderingGate } from './rendering-gate.js';

/** Where things wait. */
export interface Queues {
  newLine(): WaitingLine;
  gate: RenderingGate;
}

interface PageScript {
  lineOf(kit: PageKit): WaitingLine;
  gateOf(kit: PageKit): RenderingGate;
  parts: ((kit: PageKit, queues: Queues) => void)[];
}

/** Sets a document up once. In one that outlives an attempt, a later call only changes the plan. */
export function installInPage(binding: string, plan: PagePlan, { lineOf, gateOf, parts }: PageScript): void {
  const MAX_OCCURRENCES = 3;
  const MAX_CALLERS = 12;
  /** zone.js and RxJS can put twenty frames between a timer and the page's own line. */
  const STACK_DEPTH = 40;
  const QUIET_MS = 1000;
  const BATCH_MS = 20;
  const SKIPPED_BATCH_MS = 100;
  const key = Symbol.for(binding);
  const replan: unknown = Reflect.get(window, key);
  if (typeof replan === 'function') return void replan(plan);

  const { now } = Date;
  const setTimer = window.setTimeout.bind(window);
  const { addEventListener } = EventTarget.prototype;
  const chains = new Map<string, { count: number; at: number; turnsLeft: Map<string, number> }>();
  const kindsSeen = new Set<RaceKind>();
  const listeners: [type: string, listener: (event: Event) => void][] = [];
  const unsent: Sighting[] = [];
  const skipped = new Map<RaceKind, number>();
  const tasks: (() => void)[] = [];
  // Unlike a timer, a message is not slowed to one in 4 ms.
  const { port1, port2 } = new MessageChannel();
  port1.onmessage = (): void => tasks.shift()?.();
  let current = plan;
  Object.defineProperty(window, key, {
    value: (next: PagePlan): void => {
      current = next;
      chains.clear();
      kindsSeen.clear();
    },
  });

  const send = async (): Promise<unknown> => {
    const tellWorker: unknown = Reflect.get(window, binding);
    if (typeof tellWorker !== 'function' || unsent.length + skipped.size === 0) return undefined;
    const report: PageReport = { sightings: unsent.splice(0), skipped: [...skipped], hasFakeClock: kit.hasFakeClock() };
    skipped.clear();
    // It never settles if the page is closing, which must not look like an error of the page.
    return tellWorker(JSON.stringify(report)).catch(() => new Promise(() => {}));
  };
  const skip = (kind: RaceKind): undefined => {
    if (current.delayMs === 0 || !current.late.includes(kind)) return;
    if (skipped.size === 0) setTimer(send, SKIPPED_BATCH_MS);
    skipped.set(kind, (skipped.get(kind) ?? 0) + 1);
  };
  const attach = (): void => {
    for (const [type, listener] of listeners)
      addEventListener.call(window, type, listener, { capture: true, passive: false });
  };

  const kit: PageKit = {
    callSite: () => {
      const { stackTraceLimit } = Error;
      Reflect.set(Error, 'stackTraceLimit', STACK_DEPTH);
      const stack = String(new Error().stack);
      Reflect.set(Error, 'stackTraceLimit', stackTraceLimit);
      const places = stack.match(/(\b(https?|file|blob):\S*|):\d+:\d+(?=\)?$)/gm) ?? [];
      const place = places.slice(2).find((each) => !/^[^?]*\/(zone|polyfills)[^/]*$/.test(each)) ?? places[2] ?? ':0:0';
      const [, url = '', position] = /^(.*):(\d+:\d+)$/.exec(place) ?? [];
      const [, path] = /^(?:https?|file):\/\/[^/]*([^?#]*)/.exec(url) ?? [];
      // Ids and queries differ from run to run, and may be secret.
      const file = path?.replace(/(?<=\/)(\d+|(?=[\w-]*\d)[\w-]{8,})(?=\/|$)/g, '*') ?? '<script>';
      return { name: `${file.slice(-200)}:${position}`, stack };
    },
    occurs: (kind, where, detail) => {
      const { name: base, stack } = typeof where === 'string' ? { name: where, stack: '' } : where;
      const last = chains.get(`${kind}:${base}`);
      const goesOn = last && now() - last.at < QUIET_MS + current.delayMs;
      const chain = goesOn ? last : { count: 0, at: 0, turnsLeft: new Map<string, number>() };
      chains.set(`${kind}:${base}`, Object.assign(chain, { at: now() }));
      // A function that calls itself is one caller, however deep it has got.
      const caller = [...new Set(stack.split('\n'))].join();
      const forNewCaller = chain.turnsLeft.size < MAX_CALLERS ? MAX_OCCURRENCES : 0;
      const turns = chain.count < MAX_OCCURRENCES ? 1 : (chain.turnsLeft.get(caller) ?? forNewCaller);
      if (turns === 0) return skip(kind);
      chain.turnsLeft.set(caller, turns - 1);
      const name = ++chain.count > 1 ? `${base} #${chain.count}` : base;
      const isLate = current.late.includes(kind) || current.late.includes(`${kind}:${name}`);
      const lateMs = isLate ? current.delayMs : 0;
      return { kind, name, detail, lateMs, isPlacebo: isLate && lateMs === 0, ...(current.locates && { stack }) };
    },
    tell: async (occurrence, pressedAt) => {
      unsent.push({ ...occurrence, at: now(), pressedAt });
      // The test may end before a batch goes, and the first of a kind decides whether its family is tried.
      const isUrgent = occurrence.lateMs > 0 || current.locates || !kindsSeen.has(occurrence.kind);
      kindsSeen.add(occurrence.kind);
      if (isUrgent) return send();
      return unsent.length === 1 && setTimer(send, BATCH_MS);
    },
    listen: (types, listener) => {
      for (const type of types) listeners.push([type, (event) => event.isTrusted && listener(event)]);
    },
    listenTo: (target, type, listener) => addEventListener.call(target, type, listener, true),
    divert: (occurrence, event, holds) => {
      const { target } = event;
      // One that has been stopped may never reach a listener again.
      const copy: Event = Reflect.construct(event.constructor, [event.type, event]);
      const raise = (): void => void target?.dispatchEvent(copy);
      const isHeld = holds(raise);
      if (isHeld || occurrence?.isPlacebo) event.stopImmediatePropagation();
      if (!isHeld && occurrence?.isPlacebo) raise();
      return isHeld;
    },
    wrap: (prototype, name, around, part = 'value') => {
      const native: unknown = Object.getOwnPropertyDescriptor(prototype, name)?.[part];
      if (typeof native !== 'function') return;
      const standIn = new Proxy(native, {
        apply: (_, self, args) => around(self, () => Reflect.apply(native, self, args), args),
      });
      Object.defineProperty(prototype, name, { [part]: standIn });
    },
    wrapClass: (name, construct) => {
      const native = Reflect.get(window, name);
      if (typeof native !== 'function') return;
      native.prototype.constructor = new Proxy(native, { construct });
      Reflect.set(window, name, native.prototype.constructor);
    },
    describe: (target) => {
      if (!(target instanceof Element)) return 'the page';
      const label = /^[a-z_-]+$/i.test(target.id) ? `#${target.id}` : '';
      return `${target.localName}${label}`;
    },
    hasFakeClock: () => '__pwClock' in window,
    now,
    after: (ms, run) => {
      if (ms > 0) return void setTimer(run, ms);
      tasks.push(run);
      port2.postMessage(0);
    },
  };

  // What the test does next starts new chains.
  kit.listen(['pointerdown', 'keydown', 'input'], () => chains.clear());
  const queues = { newLine: () => lineOf(kit), gate: gateOf(kit) };
  for (const part of parts) part(kit, queues);
  attach();
  // `setContent` opens the document anew, which removes every listener.
  new MutationObserver(attach).observe(document, { childList: true });
}
