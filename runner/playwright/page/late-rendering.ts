import type { Occurrence, PageKit } from './page-kit.js';

/**
 * A slow machine makes a whole frame late, never a part of one. So all that the browser does in a frame passes one gate:
 * autofocus, scroll and resize events, the start and the events of animations, frame callbacks and observers. The gate
 * can close only before the first of them.
 */
export function lateRendering(kit: PageKit): void {
  const request = window.requestAnimationFrame.bind(window);
  const cancel = window.cancelAnimationFrame.bind(window);
  let waiting: { run: FrameRequestCallback; id?: number }[] = [];
  /** Late callbacks of the next frame, by id. */
  const asked = new Map<number, Occurrence>();
  const frozen = new Map<Animation, number>();
  const gate = { isClosed: false, isFrameUnderway: false, pressedAt: 0 };

  const beginFrame = (): void => {
    if (!gate.isFrameUnderway) kit.after(0, () => (gate.isFrameUnderway = false));
    gate.isFrameUnderway = true;
  };
  const runNext = (time: number): void => {
    if (gate.isClosed) return;
    beginFrame();
    waiting.shift()?.run(time);
  };
  const close = (cause: Occurrence): void => {
    let isOver = false;
    const open = (): void => {
      if (isOver) return;
      [isOver, gate.isClosed] = [true, false];
      for (const [animation, rate] of frozen) if (animation.playbackRate === 0) animation.playbackRate = rate;
      frozen.clear();
      for (const _ of waiting) request(runNext);
    };
    gate.isClosed = true;
    kit.after(cause.lateMs, open);
    // The worker answers sooner if Playwright is waiting for a frame, as a click does.
    void kit.tell(cause, gate.pressedAt).then(open);
  };
  /** Takes `run` if it has to wait. Otherwise the caller runs it now. */
  const holds = (occurrence: Occurrence | undefined, run: FrameRequestCallback, id?: number): boolean => {
    const mayClose = !gate.isClosed && !gate.isFrameUnderway && waiting.length === 0;
    const cause = mayClose ? [occurrence, ...asked.values()].find((each) => each?.lateMs) : undefined;
    if (cause) close(cause);
    if (occurrence && occurrence !== cause) void kit.tell({ ...occurrence, lateMs: 0 });
    if (!gate.isClosed && waiting.length === 0) {
      beginFrame();
      return false;
    }
    waiting.push({ run, id });
    if (!gate.isClosed) request(runNext);
    return true;
  };
  const inNextFrame = (occurrence: Occurrence | undefined, run: FrameRequestCallback, onHeld?: () => void): number => {
    const id = request((time) => {
      asked.delete(id);
      if (holds(occurrence, run, id)) onHeld?.();
      else run(time);
    });
    if (occurrence?.lateMs) asked.set(id, occurrence);
    return id;
  };
  /** An animation starts with its first frame. */
  const freeze = (animation: Animation): void => {
    if (!gate.isClosed || frozen.has(animation)) return;
    frozen.set(animation, animation.playbackRate);
    animation.playbackRate = 0;
  };
  const holdsEvent = (occurrence: Occurrence | undefined, event: Event): boolean => {
    const { target } = event;
    const isHeld = holds(occurrence, () => target?.dispatchEvent(event));
    if (isHeld) event.stopImmediatePropagation();
    return isHeld;
  };

  // Chromium delivers these at the start of a frame, and the rest of that frame follows at once.
  kit.listen(['pointermove', 'wheel'], beginFrame);
  kit.listen(['pointerdown'], () => Object.assign(gate, { pressedAt: kit.now(), isFrameUnderway: false }));

  window.requestAnimationFrame = (callback): number => {
    if (typeof callback !== 'function' || kit.hasFakeClock()) return request(callback);
    const site = kit.callSite();
    // `waitForFunction` polls by frames, and is no part of the page.
    if (callback.name === 'next' && site.startsWith('<script>') && String(callback).includes('predicate'))
      return request(callback);
    return inNextFrame(kit.occurs('frame', site), callback);
  };
  window.cancelAnimationFrame = (id): void => {
    waiting = waiting.filter((each) => each.id === undefined || each.id !== id);
    asked.delete(id);
    cancel(id);
  };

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
        const left = new Set<unknown>();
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
        track('observe', (target) => [left.delete(target), left.delete(observer)]);
        track('unobserve', (target) => waiting.length > 0 && left.add(target));
        track('disconnect', () => left.add(observer));
        return observer;
      },
    });
    Reflect.set(window, name, watched);
  }

  // Autofocus cannot be held, so it is undone unseen and done again. It is the first focus that no input or script caused.
  const focus = { hasMoved: false, isUndoing: false, isInput: false };
  kit.listen(['pointerdown', 'mousedown', 'click', 'keydown'], () => {
    focus.isInput = true;
    kit.after(0, () => (focus.isInput = false));
  });
  kit.listen(['focus', 'focusin', 'blur', 'focusout'], (event) => {
    const { target } = event;
    if (focus.isUndoing) return event.stopImmediatePropagation();
    if (event.type !== 'focus' || !(target instanceof HTMLElement) || !target.autofocus || focus.hasMoved) return;
    focus.hasMoved = true;
    // The two frames are this listener and the kit's.
    const isByScript = (String(new Error().stack).match(/:\d+:\d+\)?$/gm) ?? []).length > 2;
    if (focus.isInput || isByScript) return;
    const redo = (): void => void (document.activeElement === document.body && target.focus());
    if (!holds(kit.occurs('rendering', `autofocus of ${kit.describe(target)}`), redo)) return;
    event.stopImmediatePropagation();
    focus.isUndoing = true;
    target.blur();
    focus.isUndoing = false;
  });
}
