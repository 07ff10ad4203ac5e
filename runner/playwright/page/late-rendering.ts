import type { Queues } from './install.js';
import type { PageKit } from './page-kit.js';

/** Sends frame callbacks, animations, scroll and resize events, and observers through the rendering gate. */
export function lateRendering(kit: PageKit, { gate }: Queues): void {
  const { holds, holdsEvent, inNextFrame, freeze } = gate;
  const request = window.requestAnimationFrame.bind(window);
  window.requestAnimationFrame = (callback): number => {
    if (typeof callback !== 'function' || kit.hasFakeClock()) return request(callback);
    const site = kit.callSite();
    // `waitForFunction` polls by frames, and is no part of the page.
    if (callback.name === 'next' && site.startsWith('<script>') && String(callback).includes('predicate'))
      return request(callback);
    return inNextFrame(kit.occurs('frame', site), callback);
  };
  window.cancelAnimationFrame = (id): void => gate.cancel(id);

  const { animate } = Element.prototype;
  Element.prototype.animate = function (...args): Animation {
    const animation = animate.apply(this, args);
    inNextFrame(
      kit.occurs('animation', kit.callSite()),
      () => {},
      () => freeze(animation),
    );
    return animation;
  };
  kit.listen(['transitionrun', 'animationstart'], (event) => {
    const { target } = event;
    const [what, field, name] =
      event instanceof TransitionEvent
        ? ['transition of', 'transitionProperty', event.propertyName]
        : ['animation', 'animationName', Reflect.get(event, 'animationName')];
    if (!holdsEvent(kit.occurs('animation', `${what} ${name} on ${kit.describe(target)}`), event)) return;
    for (const animation of target instanceof Element ? target.getAnimations({ subtree: true }) : [])
      if (Reflect.get(animation, field) === name) freeze(animation);
  });
  const endings = ['transitionstart', 'transitionend', 'transitioncancel', 'animationiteration', 'animationend'];
  kit.listen([...endings, 'animationcancel', 'scrollend'], (event) => holdsEvent(undefined, event));
  kit.listen(['scroll', 'resize'], (event) => {
    // Playwright sets the viewport of a page that is still blank.
    if (document.body?.hasChildNodes())
      holdsEvent(kit.occurs('rendering', `${event.type} event of ${kit.describe(event.target)}`), event);
  });

  for (const name of ['ResizeObserver', 'IntersectionObserver'] as const) {
    const watched = new Proxy(window[name], {
      construct: (native, [callback, ...rest], newTarget) => {
        const site = kit.callSite();
        const left = new WeakSet<object>();
        const deliver = (entries: { target: Element }[]): void => {
          const run = (): void => {
            const wanted = entries.filter(({ target }) => !left.has(target) && !left.has(observer));
            if (wanted.length > 0) callback.call(observer, wanted, observer);
          };
          if (!holds(kit.occurs('rendering', site, name), run)) callback.call(observer, entries, observer);
        };
        const observer: object = Reflect.construct(native, [deliver, ...rest], newTarget);
        const track = (method: string, note: (target: unknown) => unknown): void => {
          const value = (...args: unknown[]): unknown => {
            note(args[0]);
            return Reflect.apply(Reflect.get(Object.getPrototypeOf(observer), method), observer, args);
          };
          Object.defineProperty(observer, method, { value, configurable: true, writable: true });
        };
        track('observe', (target) => [left.delete(Object(target)), left.delete(observer)]);
        track('unobserve', (target) => left.add(Object(target)));
        track('disconnect', () => left.add(observer));
        return observer;
      },
    });
    Reflect.set(window, name, watched);
  }
}
