import type { Queues } from './install.js';
import type { PageKit } from './page-kit.js';

/** Each worker, socket and stream has a line of its own, which its `close` and `error` events join too. */
export function lateMessages(kit: PageKit, { newLine }: Queues): void {
  const watch = (channel: EventTarget, site: string, detail: string): void => {
    const line = newLine();
    const hear = (event: Event): void => {
      if (!event.isTrusted) return;
      line.holdsEvent(event instanceof MessageEvent ? kit.occurs('message', site, detail) : undefined, event);
    };
    const { addEventListener } = channel;
    const own = (name: string, value: (...args: unknown[]) => unknown): void =>
      void Object.defineProperty(channel, name, { value, configurable: true, writable: true });
    for (const type of ['open', 'message', 'messageerror', 'error', 'close'])
      channel.addEventListener(type, hear, true);
    // A stream names its own events.
    if (channel instanceof EventSource)
      own('addEventListener', (type, ...rest) => {
        addEventListener.call(channel, String(type), hear, true);
        return Reflect.apply(addEventListener, channel, [type, ...rest]);
      });
    // What the page has ended delivers nothing more. A socket that is closed already has only its last events to give.
    for (const name of ['close', 'terminate']) {
      const end: unknown = Reflect.get(channel, name);
      if (typeof end !== 'function') continue;
      own(name, (...args) => {
        if (Reflect.get(channel, 'readyState') !== 3) line.drop(channel);
        return Reflect.apply(end, channel, args);
      });
    }
  };

  for (const name of ['Worker', 'SharedWorker', 'WebSocket', 'EventSource', 'BroadcastChannel']) {
    const native: unknown = Reflect.get(window, name);
    if (typeof native !== 'function') continue;
    const watched = new Proxy(native, {
      construct: (target, args, newTarget) => {
        const site = kit.callSite();
        const made: EventTarget = Reflect.construct(target, args, newTarget);
        const port: unknown = Reflect.get(made, 'port');
        watch(port instanceof MessagePort ? port : made, site, name);
        return made;
      },
    });
    Reflect.set(window, name, watched);
  }

  const windows = newLine();
  kit.listen(['message'], (event) => {
    // A page that posts to itself does it to schedule its own work.
    if (event instanceof MessageEvent && event.source !== window)
      windows.holdsEvent(kit.occurs('message', 'message from another window'), event);
  });
}
