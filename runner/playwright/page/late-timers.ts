import type { Queues } from './install.js';
import type { PageKit } from './page-kit.js';

/** The browser still decides when each callback is due, and in what order. It waits in line only from then on. */
export function lateTimers(kit: PageKit, { newLine }: Queues): void {
  const timers = newLine();
  for (const name of ['setTimeout', 'setInterval'] as const) {
    const set = window[name];
    Reflect.set(window, name, (callback: unknown, ms?: unknown, ...args: unknown[]): unknown => {
      if (typeof callback !== 'function' || kit.hasFakeClock())
        return Reflect.apply(set, window, [callback, ms, ...args]);
      const site = kit.callSite();
      const run = (): void => Reflect.apply(callback, window, args);
      const onDue = (): void => {
        // An interval that is behind skips its turns.
        if (timers.has(id)) return;
        if (!timers.holds(kit.occurs('timer', site, `${Math.round(Number(ms)) || 0} ms`), run, id)) run();
      };
      const id: unknown = Reflect.apply(set, window, [onDue, ms]);
      return id;
    });
  }
  for (const name of ['clearTimeout', 'clearInterval'] as const) {
    const clear = window[name];
    Reflect.set(window, name, (id: unknown): void => {
      timers.drop(Number(id));
      Reflect.apply(clear, window, [id]);
    });
  }

  // WebKit has no idle callbacks.
  if (!window.requestIdleCallback) return;
  const idlers = newLine();
  const request = window.requestIdleCallback.bind(window);
  const cancel = window.cancelIdleCallback.bind(window);
  window.requestIdleCallback = (callback, options): number => {
    if (typeof callback !== 'function' || kit.hasFakeClock()) return request(callback, options);
    const site = kit.callSite();
    const id = request((deadline) => {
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
