import type { Queues } from './install.js';
import type { Occurrence, PageKit } from './page-kit.js';

/**
 * An animation starts with its first frame, so it stands still while the frame queue is closed. A click opens the queue, and may
 * still be over before the animation is. A late one then moves slowly, so that Playwright does not take its element for stable.
 */
export function lateAnimations(kit: PageKit, { frames, pending }: Queues): void {
  /** A click waits for two frames, which no shorter animation outlives. */
  const CLICK_MS = 40;
  const SLOW_RATE = 0.25;
  const NativePromise = Promise;
  const setRate = Object.getOwnPropertyDescriptor(Animation.prototype, 'playbackRate')?.set;
  const frozen = new Map<Animation, { rate: number; onThaw: (() => void)[] }>();
  const thaw = (animation: Animation): void => {
    const state = frozen.get(animation);
    if (!state) return;
    frozen.delete(animation);
    pending.heldAnimations.delete(animation);
    animation.playbackRate = state.rate;
    for (const listener of state.onThaw) listener();
  };
  /** Animations keep their order among each other, so while one is slow, all that start are. */
  let slowness: Promise<unknown> | undefined;
  const slowDownFor = (occurrence: Occurrence, at: number): void => {
    slowness ??= kit.tell(occurrence, { at }).then(() => {
      slowness = undefined;
    });
  };
  const onStart = (animation: Animation, occurrence?: Occurrence): void => {
    if (frozen.has(animation) || animation.playState !== 'running') return;
    const [rate, at] = [animation.playbackRate, kit.now()];
    const goOn = async (isForced: boolean): Promise<void> => {
      const lengthMs = Number(animation.effect?.getComputedTiming().endTime);
      if (isForced && occurrence?.isLate && lengthMs > CLICK_MS && lengthMs < Infinity) slowDownFor(occurrence, at);
      // The others of its frame have their say first.
      await undefined;
      if (slowness && frozen.has(animation)) setRate?.call(animation, rate * SLOW_RATE);
      await slowness;
      thaw(animation);
    };
    const isHeld = frames.onceOpen(goOn);
    if (!isHeld && !slowness) return;
    animation.playbackRate = 0;
    frozen.set(animation, { rate, onThaw: [] });
    pending.heldAnimations.add(animation);
    if (!isHeld) void goOn(false);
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
    frames.inNextFrame(
      'animation',
      kit.callSite(),
      () => slowness && onStart(animation),
      (occurrence) => onStart(animation, occurrence),
    );
    return animation;
  };
  kit.listen(['transitionrun', 'animationstart'], (event) => {
    const { target } = event;
    const [what, field, name] =
      event instanceof TransitionEvent
        ? ['transition of', 'transitionProperty', event.propertyName]
        : ['animation', 'animationName', Reflect.get(event, 'animationName')];
    const occurrence = kit.occurs('animation', `${what} ${name} on ${kit.describe(target)}`);
    if (!frames.holdsEvent(occurrence, event) && !slowness) return;
    for (const animation of target instanceof Element ? target.getAnimations({ subtree: true }) : [])
      if (Reflect.get(animation, field) === name) onStart(animation, occurrence);
  });
  const endings = ['transitionstart', 'transitionend', 'transitioncancel', 'animationiteration', 'animationend'];
  kit.listen([...endings, 'animationcancel'], (event) => frames.holdsEvent(undefined, event));
}
