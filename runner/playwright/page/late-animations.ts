import type { Queues } from './install.js';
import type { PageKit } from './page-kit.js';

/** An animation starts with its first frame, so it stands still while the rendering gate is closed. */
export function lateAnimations(kit: PageKit, { gate }: Queues): void {
  const NativePromise = Promise;
  const frozen = new Map<Animation, { rate: number; onThaw: (() => void)[] }>();
  const thaw = (animation: Animation): void => {
    const state = frozen.get(animation);
    if (!state) return;
    frozen.delete(animation);
    animation.playbackRate = state.rate;
    for (const listener of state.onThaw) listener();
  };
  const freeze = (animation: Animation): void => {
    if (frozen.has(animation) || animation.playState !== 'running' || !gate.onceOpen(() => thaw(animation))) return;
    const rate = animation.playbackRate;
    animation.playbackRate = 0;
    frozen.set(animation, { rate, onThaw: [] });
  };

  // The page never meets the rate of 0, at which `finish()` throws and `reverse()` does nothing.
  const { prototype } = Animation;
  const thawFirst = (animation: Animation, proceed: () => unknown): unknown => {
    thaw(animation);
    return proceed();
  };
  for (const name of ['finish', 'reverse', 'play', 'pause', 'cancel', 'updatePlaybackRate'])
    kit.wrap(prototype, name, thawFirst);
  kit.wrap(prototype, 'playbackRate', thawFirst, 'set');
  kit.wrap(prototype, 'playbackRate', (animation, proceed) => frozen.get(animation)?.rate ?? proceed(), 'get');

  /** By the browser's own promise. An animation is ready when it has begun to move. */
  const readiness = new WeakMap<object, Promise<Animation>>();
  const readyOf = (animation: Animation, proceed: () => unknown): unknown => {
    const native: object = Object(proceed());
    const whenMoving = async (): Promise<Animation> => {
      await native;
      const state = frozen.get(animation);
      if (state) await new NativePromise<void>((resolve) => state.onThaw.push(resolve));
      return animation;
    };
    const ready = readiness.get(native) ?? whenMoving();
    // The browser's own counts as handled when the animation is cancelled.
    ready.catch(() => {});
    readiness.set(native, ready);
    return ready;
  };
  kit.wrap(prototype, 'ready', readyOf, 'get');

  const { animate } = Element.prototype;
  Element.prototype.animate = function (...args): Animation {
    const animation = animate.apply(this, args);
    gate.inNextFrame(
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
    if (!gate.holdsEvent(kit.occurs('animation', `${what} ${name} on ${kit.describe(target)}`), event)) return;
    for (const animation of target instanceof Element ? target.getAnimations({ subtree: true }) : [])
      if (Reflect.get(animation, field) === name) freeze(animation);
  });
  const endings = ['transitionstart', 'transitionend', 'transitioncancel', 'animationiteration', 'animationend'];
  kit.listen([...endings, 'animationcancel'], (event) => gate.holdsEvent(undefined, event));
}
