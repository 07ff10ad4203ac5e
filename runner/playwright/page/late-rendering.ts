import type { Queues } from './install.js';
import type { PageKit } from './page-kit.js';

/** Sends frame callbacks, scroll and resize events, and observers through the frame queue. */
export function lateRendering(kit: PageKit, { frames }: Queues): void {
  const { holds, holdsEvent, inNextFrame } = frames;
  const request = window.requestAnimationFrame.bind(window);
  window.requestAnimationFrame = (callback): number => {
    if (typeof callback !== 'function' || kit.hasFakeClock()) return request(callback);
    const site = kit.callSite();
    // `waitForFunction` polls by frames, and is no part of the page.
    if (callback.name === 'next' && site.name.startsWith('<script>') && String(callback).includes('predicate'))
      return request(callback);
    return inNextFrame('frame', site, callback);
  };
  window.cancelAnimationFrame = (id): void => frames.cancel(id);

  kit.listen(['scrollend'], (event) => holdsEvent(undefined, event));
  kit.listen(['scroll', 'resize'], (event) => {
    // Playwright sets the viewport of a page that is still blank.
    if (document.body?.hasChildNodes())
      holdsEvent(kit.occurs('rendering', `${event.type} event of ${kit.describe(event.target)}`), event);
  });

  /** By observer: the elements that it has let go of, or itself if it has let go of all. */
  const leftBy = new WeakMap<object, WeakSet<object>>();
  for (const name of ['ResizeObserver', 'IntersectionObserver'] as const) {
    const prototype: object = window[name].prototype;
    kit.wrap(prototype, 'observe', (observer, proceed, [target]) => {
      for (const each of [Object(target), observer]) leftBy.get(observer)?.delete(each);
      return proceed();
    });
    for (const method of ['unobserve', 'disconnect'])
      kit.wrap(prototype, method, (observer, proceed, [target]) => {
        leftBy.get(observer)?.add(method === 'unobserve' ? Object(target) : observer);
        return proceed();
      });
    kit.wrapClass(name, (native, [callback, ...rest], newTarget) => {
      const site = kit.callSite();
      const left = new WeakSet<object>();
      const deliver = (entries: { target: Element }[]): void => {
        const run = (): void => {
          const wanted = entries.filter(({ target }) => !left.has(target) && !left.has(observer));
          if (wanted.length > 0) callback.call(observer, wanted, observer);
        };
        if (!holds(kit.occurs('rendering', site, name), run)) callback.call(observer, entries, observer);
      };
      const first = typeof callback === 'function' ? deliver : callback;
      const observer: object = Reflect.construct(native, [first, ...rest], newTarget);
      leftBy.set(observer, left);
      return observer;
    });
  }
}
