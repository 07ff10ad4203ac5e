/// <reference lib="dom" />
import type { RaceKind } from '../../../lib/stress/thing.js';
import type { FrameQueue } from './frame-queue.js';
import type { WaitingLine } from './line.js';
import type { PageKit, PagePlan, PageReport, Sighting } from './page-kit.js';
import type { PendingWork } from './pending-work.js';

/** Where things wait. */
export interface Queues {
  newLine(): WaitingLine;
  frames: FrameQueue;
  pending: PendingWork;
}

interface PageScript {
  lineOf(kit: PageKit, line: number): WaitingLine;
  framesOf(kit: PageKit, pending: PendingWork): FrameQueue;
  pendingOf(kit: PageKit): PendingWork;
  parts: ((kit: PageKit, queues: Queues) => void)[];
}

/** Sets a document up once. In one that outlives an attempt, a later call only changes the plan. */
export function installInPage(binding: string, plan: PagePlan, script: PageScript): void {
  /** How often the worker is told of one thing that is on time, between two inputs. */
  const MOST_SIGHTINGS = 3;
  /** zone.js and RxJS can put twenty frames between a timer and the page's own line. */
  const STACK_DEPTH = 40;
  const BATCH_MS = 20;
  const key = Symbol.for(binding);
  if (key in window) return void Object(Reflect.get(window, key)).replan(plan);

  const { now } = Date;
  const setTimer = window.setTimeout.bind(window);
  const { addEventListener } = EventTarget.prototype;
  const sightings = new Map<string, number>();
  const kindsSeen = new Set<RaceKind>();
  const listeners: [type: string, listener: (event: Event) => void][] = [];
  const unsent: Sighting[] = [];
  const tasks: (() => void)[] = [];
  // Unlike a timer, a message is not slowed to one in 4 ms.
  const { port1, port2 } = new MessageChannel();
  port1.onmessage = (): void => tasks.shift()?.();
  let current = plan;
  let lines = 0;
  const leaving = new EventTarget();

  const send = async (): Promise<unknown> => {
    const tellWorker: unknown = Reflect.get(window, binding);
    if (typeof tellWorker !== 'function' || unsent.length === 0) return undefined;
    const report: PageReport = { sightings: unsent.splice(0), hasFakeClock: kit.hasFakeClock() };
    // It never settles if the page is closing, which must not look like an error of the page.
    return tellWorker(JSON.stringify(report)).catch(() => new Promise(() => {}));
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
      const { name, stack } = typeof where === 'string' ? { name: where, stack: '' } : where;
      const id = `${kind}:${name}`;
      const isSpared = current.onTime?.includes(id);
      const isChosen = !isSpared && (current.late.includes(kind) || current.late.includes(id));
      const count = (sightings.get(id + stack) ?? 0) + 1;
      sightings.set(id + stack, count);
      if (count > MOST_SIGHTINGS && !isChosen && !isSpared) return undefined;
      const isLate = isChosen && current.delayMs > 0;
      return {
        kind,
        name,
        detail,
        isLate,
        isPlacebo: isChosen && !isLate,
        isSpared,
        ...(current.locates && { stack }),
      };
    },
    tell: async (occurrence, more) => {
      unsent.push({ ...occurrence, at: now(), ...more });
      // The test may end before a batch goes, and the first of a kind decides whether its family is tried.
      const isUrgent = occurrence.isLate || current.locates || !kindsSeen.has(occurrence.kind);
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

  const pending = script.pendingOf(kit);
  const newLine = (): WaitingLine => {
    const line = script.lineOf(kit, ++lines);
    kit.listenTo(leaving, 'leave', line.hurry);
    return line;
  };
  // The worker cannot reach a page that is being left, so the page itself releases its lines into that gap.
  const onLeaving = (): unknown =>
    current.schedule?.startsWith('after-') && kit.after(BATCH_MS, () => leaving.dispatchEvent(new Event('leave')));
  const queues = { newLine, frames: script.framesOf(kit, pending), pending };
  for (const part of script.parts) part(kit, queues);
  const replan = (next: PagePlan): void => {
    current = next;
    sightings.clear();
    kindsSeen.clear();
    if (next.schedule?.startsWith('after-')) kit.listenTo(window, 'beforeunload', onLeaving);
  };
  replan(plan);
  Object.defineProperty(window, key, { value: { replan, busyForMs: pending.busyForMs } });
  kit.listen(['pointerdown', 'keydown', 'input'], () => sightings.clear());
  attach();
  // `setContent` opens the document anew, which removes every listener.
  new MutationObserver(attach).observe(document, { childList: true });
}
