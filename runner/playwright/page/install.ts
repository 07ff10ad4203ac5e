/// <reference lib="dom" />
import type { RaceKind } from '../../../lib/stress/suspect.js';
import type { WaitingLine } from './line.js';
import type { PageKit, PagePlan, Sighting } from './page-kit.js';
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
  const QUIET_MS = 1000;
  const BATCH_MS = 20;
  const key = Symbol.for(binding);
  const replan: unknown = Reflect.get(window, key);
  if (typeof replan === 'function') return void replan(plan);

  const { now } = Date;
  const setTimer = window.setTimeout.bind(window);
  const counts = new Map<string, { count: number; at: number }>();
  const kindsSeen = new Set<RaceKind>();
  const listeners: [type: string, listener: (event: Event) => void][] = [];
  const unsent: Sighting[] = [];
  const tasks: (() => void)[] = [];
  // Unlike a timer, a message is not slowed to one in 4 ms.
  const { port1, port2 } = new MessageChannel();
  port1.onmessage = (): void => tasks.shift()?.();
  let current = plan;
  Object.defineProperty(window, key, {
    value: (next: PagePlan): void => {
      current = next;
      counts.clear();
      kindsSeen.clear();
    },
  });

  const send = async (): Promise<unknown> => {
    const tellWorker: unknown = Reflect.get(window, binding);
    if (typeof tellWorker !== 'function' || unsent.length === 0) return undefined;
    // It never settles if the page is closing, which must not look like an error of the page.
    return tellWorker(JSON.stringify(unsent.splice(0)), kit.hasFakeClock()).catch(() => new Promise(() => {}));
  };
  const attach = (): void => {
    for (const [type, listener] of listeners)
      window.addEventListener(type, listener, { capture: true, passive: false });
  };

  const kit: PageKit = {
    callSite: () => {
      const places = String(new Error().stack).match(/(\b(https?|file|blob):\S*|):\d+:\d+(?=\)?$)/gm) ?? [];
      const place = places.slice(2).find((each) => !/^[^?]*\/(zone|polyfills)[^/]*$/.test(each)) ?? places[2] ?? ':0:0';
      const [, url = '', position] = /^(.*):(\d+:\d+)$/.exec(place) ?? [];
      const [, path] = /^(?:https?|file):\/\/[^/]*([^?#]*)/.exec(url) ?? [];
      // Ids and queries differ from run to run, and may be secret.
      const file = path?.replace(/(?<=\/)(\d+|(?=[\w-]*\d)[\w-]{8,})(?=\/|$)/g, '*') ?? '<script>';
      return `${file.slice(-200)}:${position}`;
    },
    occurs: (kind, base, detail) => {
      const last = counts.get(`${kind}:${base}`);
      const count = last && now() - last.at < QUIET_MS + current.delayMs ? last.count + 1 : 1;
      counts.set(`${kind}:${base}`, { count, at: now() });
      if (count > MAX_OCCURRENCES) return undefined;
      const name = count > 1 ? `${base} #${count}` : base;
      const isLate = current.late.includes(kind) || current.late.includes(`${kind}:${name}`);
      return { kind, name, detail, lateMs: isLate ? current.delayMs : 0 };
    },
    tell: async (occurrence, pressedAt) => {
      unsent.push({ ...occurrence, at: now(), pressedAt });
      // The test may end before a batch goes, and the first of a kind decides whether its family is tried.
      const isUrgent = occurrence.lateMs > 0 || !kindsSeen.has(occurrence.kind);
      kindsSeen.add(occurrence.kind);
      if (isUrgent) return send();
      return unsent.length === 1 && setTimer(send, BATCH_MS);
    },
    listen: (types, listener) => {
      for (const type of types) listeners.push([type, (event) => event.isTrusted && listener(event)]);
    },
    raiserOf: (event) => {
      const { target } = event;
      const copy: Event = Reflect.construct(event.constructor, [event.type, event]);
      return () => void target?.dispatchEvent(copy);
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
  kit.listen(['pointerdown', 'keydown', 'input'], () => counts.clear());
  const queues = { newLine: () => lineOf(kit), gate: gateOf(kit) };
  for (const part of parts) part(kit, queues);
  attach();
  // `setContent` opens the document anew, which removes every listener.
  new MutationObserver(attach).observe(document, { childList: true });
}
