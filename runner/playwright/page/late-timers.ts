import type { Queues } from './install.js';
import type { PageKit } from './page-kit.js';
import type { Expected } from './pending-work.js';

/** The browser still decides when each callback is due, and in what order. It waits in line only from then on. */
export function lateTimers(kit: PageKit, { newLine, pending }: Queues): void {
  const expected = new Map<unknown, Expected>();
  const timers = newLine();
  for (const name of ['setTimeout', 'setInterval'] as const) {
    const set = window[name];
    Reflect.set(window, name, (callback: unknown, ms?: unknown, ...args: unknown[]): unknown => {
      if (typeof callback !== 'function' || kit.hasFakeClock())
        return Reflect.apply(set, window, [callback, ms, ...args]);
      const site = kit.callSite();
      const lengthMs = Math.round(Number(ms)) || 0;
      const run = (): void => Reflect.apply(callback, window, args);
      const onDue = (): void => {
        expected.get(id)?.arrive();
        if (name === 'setInterval') expected.set(id, pending.expect(site.stack, lengthMs));
        else expected.delete(id);
        // An interval that is behind skips its turns.
        if (timers.has(id)) return;
        if (!timers.holds(kit.occurs('timer', site, `${lengthMs} ms`), run, id)) run();
      };
      const id: unknown = Reflect.apply(set, window, [onDue, ms]);
      expected.set(id, pending.expect(site.stack, lengthMs));
      return id;
    });
  }
  for (const name of ['clearTimeout', 'clearInterval'] as const) {
    const clear = window[name];
    Reflect.set(window, name, (id: unknown): void => {
      expected.get(Number(id))?.cancel();
      expected.delete(Number(id));
      timers.drop(Number(id));
      Reflect.apply(clear, window, [id]);
    });
  }

  // A deadline of the page's own has to be able to pass while a request is held.
  kit.wrap<object>(AbortSignal, 'timeout', (_, proceed, [ms]) => {
    const signal = proceed();
    if (signal instanceof AbortSignal) kit.listenTo(signal, 'abort', pending.expect(undefined, Number(ms)).arrive);
    return signal;
  });

  // WebKit has no idle callbacks.
  if (!window.requestIdleCallback) return;
  const idlers = newLine();
  const request = window.requestIdleCallback.bind(window);
  const cancel = window.cancelIdleCallback.bind(window);
  window.requestIdleCallback = (callback, options): number => {
    if (typeof callback !== 'function' || kit.hasFakeClock()) return request(callback, options);
    const site = kit.callSite();
    const work = pending.expect(site.stack);
    const id = request((deadline) => {
      work.arrive();
      const leftMs = deadline.timeRemaining();
      const runLater = (): void => {
        const endsAt = kit.now() + leftMs;
        callback({ didTimeout: deadline.didTimeout, timeRemaining: () => Math.max(0, endsAt - kit.now()) });
      };
      if (!idlers.holds(kit.occurs('idle', site), runLater, id)) callback(deadline);
    }, options);
    return id;
  };
  window.cancelIdleCallback = (id): void => {
    idlers.drop(id);
    cancel(id);
  };
}
