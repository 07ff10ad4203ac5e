import type { Queues } from './install.js';
import type { CallSite, PageKit } from './page-kit.js';
import type { Expected } from './pending-work.js';

/** Each worker, port, socket and stream has a line of its own, which its `close` and `error` events join too. */
export function lateMessages(kit: PageKit, { newLine, pending }: Queues): void {
  const CLOSING = 2;
  let serviceWorker: EventTarget | undefined;
  const watched = new WeakMap<object, { hear(event: Event): void; end(): void }>();
  /** The `readyState` of a socket or a stream whose events are waiting. It is as late as they are. */
  const shownStates = new WeakMap<object, unknown>();
  const otherEnds = new WeakMap<object, object>();
  /** These carry no news. A page posts to its own port to schedule work, as React does. A service worker that asks the page is serving a request, as MSW does. */
  const onTime = new WeakSet<object>();
  /** By channel: the page has posted, and is not quiet until it hears from there. */
  const replies = new WeakMap<object, Expected>();
  const expectReply = (channel: object): void => {
    replies.get(channel)?.cancel();
    replies.set(channel, pending.expect());
  };

  const realStateOf = (channel: EventTarget): unknown => {
    const shown = shownStates.get(channel);
    shownStates.delete(channel);
    const state: unknown = Reflect.get(channel, 'readyState');
    shownStates.set(channel, shown);
    return state;
  };

  const watch = (channel: EventTarget, site: CallSite | string, detail: string): void => {
    const line = newLine();
    const catchUp = (): unknown => line.has('message') || line.has('other') || shownStates.delete(channel);
    const hear = (event: Event): void => {
      replies.get(channel)?.arrive();
      if (!event.isTrusted || onTime.has(channel)) return;
      const isMessage = event instanceof MessageEvent;
      if (isMessage && event.ports.length > 0 && channel === serviceWorker) {
        onTime.add(channel);
        line.hurry();
        return;
      }
      for (const port of isMessage ? event.ports : []) watch(port, site, 'MessagePort');
      const occurrence = isMessage ? kit.occurs('message', site, detail) : undefined;
      const state = realStateOf(channel);
      const isHeld = kit.divert(occurrence, event, (raise) => {
        const run = (): void => {
          shownStates.set(channel, state);
          raise();
          catchUp();
        };
        return line.holds(occurrence, run, isMessage ? 'message' : 'other');
      });
      if (isHeld) shownStates.set(channel, shownStates.get(channel) ?? state);
      // The browser is about to connect again, which it would not do before the page had had its messages.
      if (isHeld && channel instanceof EventSource && state === EventSource.CONNECTING) line.hurry();
    };
    // What the page has ended delivers no more messages. A socket still says that it has closed.
    const end = (): void => {
      line.drop('message');
      if (channel instanceof WebSocket) shownStates.set(channel, CLOSING);
      else line.drop('other');
      catchUp();
    };
    watched.set(channel, { hear, end });
    for (const type of ['open', 'message', 'messageerror', 'error', 'close']) kit.listenTo(channel, type, hear);
  };

  const endings = [Worker, MessagePort, BroadcastChannel, WebSocket, EventSource];
  for (const { prototype } of endings) {
    kit.wrap<object>(prototype, 'readyState', (channel, proceed) => shownStates.get(channel) ?? proceed(), 'get');
    kit.wrap<object>(prototype, prototype === Worker.prototype ? 'terminate' : 'close', (channel, proceed) => {
      const result = proceed();
      watched.get(channel)?.end();
      return result;
    });
  }
  kit.wrap(MessagePort.prototype, 'postMessage', (port, proceed) => {
    const other = otherEnds.get(port);
    if (other) onTime.add(other);
    if (other) expectReply(other);
    return proceed();
  });
  const post = (channel: object, proceed: () => unknown): unknown => {
    expectReply(channel);
    return proceed();
  };
  kit.wrap(Worker.prototype, 'postMessage', post);
  kit.wrap(WebSocket.prototype, 'send', post);
  // A stream names its own events.
  EventSource.prototype.addEventListener = function (this: EventSource, type: string, ...rest: unknown[]): void {
    const hear = watched.get(this)?.hear;
    if (hear) kit.listenTo(this, type, hear);
    Reflect.apply(EventTarget.prototype.addEventListener, this, [type, ...rest]);
  };

  for (const name of ['Worker', 'SharedWorker', 'WebSocket', 'EventSource', 'BroadcastChannel', 'MessageChannel'])
    kit.wrapClass(name, (native, args, newTarget) => {
      const site = kit.callSite();
      const made: object = Reflect.construct(native, args, newTarget);
      if (made instanceof MessageChannel) otherEnds.set(made.port1, made.port2).set(made.port2, made.port1);
      const ports = ['port', 'port1', 'port2'].map((field): unknown => Reflect.get(made, field));
      const channels = ports.some((port) => port instanceof MessagePort) ? ports : [made];
      if (['Worker', 'WebSocket', 'EventSource'].includes(name)) expectReply(made);
      for (const channel of channels) if (channel instanceof EventTarget) watch(channel, site, name);
      return made;
    });

  const windows = newLine();
  kit.listen(['message'], (event) => {
    // A page that posts to itself does it to schedule its own work.
    if (!(event instanceof MessageEvent) || event.source === window) return;
    for (const port of event.ports) watch(port, 'message on a port from another window', 'MessagePort');
    windows.holdsEvent(kit.occurs('message', 'message from another window'), event);
  });
  try {
    serviceWorker = navigator.serviceWorker;
    watch(serviceWorker, 'message from the service worker', 'ServiceWorker');
  } catch {
    // An insecure or sandboxed page has none.
  }
}
