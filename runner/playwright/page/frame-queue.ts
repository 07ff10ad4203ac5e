import type { CallSite, Occurrence, PageKit } from './page-kit.js';
import type { Expected, PendingWork } from './pending-work.js';

type OnHeld = (occurrence: Occurrence | undefined) => void;

export interface FrameQueue {
  /** Takes `run` if it has to wait. Otherwise the caller runs it now. */
  holds(occurrence: Occurrence | undefined, run: FrameRequestCallback): boolean;
  /** Like `holds`, but it dispatches the event again later. */
  holdsEvent(occurrence: Occurrence | undefined, event: Event): boolean;
  inNextFrame(kind: 'frame' | 'animation', site: CallSite, run: FrameRequestCallback, onHeld?: OnHeld): number;
  cancel(id: number): void;
  /** For each frame callback, as it comes due. */
  onFrame(listener: () => void): void;
  /** False if the queue is open now, and then `listener` is not called. It is told whether Playwright's need of a frame was the reason. */
  onceOpen(listener: (isForced: boolean) => void): boolean;
}

/**
 * A slow machine makes a whole frame late, never a part of one. So all that the browser does in a frame passes one queue:
 * autofocus, scroll and resize events, the start and the events of animations, frame callbacks and observers. The queue
 * can close only before the first of them.
 */
export function frameQueueOf(kit: PageKit, pending: PendingWork): FrameQueue {
  const request = window.requestAnimationFrame.bind(window);
  const cancel = window.cancelAnimationFrame.bind(window);
  let waiting: { run: FrameRequestCallback; id?: number }[] = [];
  /** The callbacks of the next frame, by id. */
  const asked = new Map<number, { occurrence: Occurrence | undefined; work: Expected }>();
  const listeners: (() => void)[] = [];
  const onOpen: ((isForced: boolean) => void)[] = [];
  const state = { closings: 0, isClosed: false, isFrameUnderway: false, pressedAt: 0 };

  const beginFrame = (): void => {
    if (!state.isFrameUnderway) kit.after(0, () => (state.isFrameUnderway = false));
    state.isFrameUnderway = true;
  };
  const runNext = (time: number): void => {
    if (state.isClosed) return;
    beginFrame();
    waiting.shift()?.run(time);
  };
  const open = (isForced: boolean): void => {
    state.isClosed = false;
    for (const listener of onOpen.splice(0)) listener(isForced);
    for (const _ of waiting) request(runNext);
    request(pending.expect().arrive);
  };
  const close = async (cause: Occurrence): Promise<void> => {
    const closing = ++state.closings;
    state.isClosed = true;
    const isForced = await kit.tell(cause, { pressedAt: state.pressedAt });
    if (state.isClosed && state.closings === closing) open(isForced === true);
  };
  const holds = (occurrence: Occurrence | undefined, run: FrameRequestCallback, id?: number): boolean => {
    const ofFrame = [occurrence, ...[...asked.values()].map((each) => each.occurrence)];
    const isSpared = ofFrame.some((each) => each?.isSpared);
    if (isSpared && state.isClosed) open(false);
    const mayClose = !isSpared && !state.isClosed && !state.isFrameUnderway && waiting.length === 0;
    const cause = mayClose ? ofFrame.find((each) => each?.isLate) : undefined;
    if (cause) void close(cause);
    if (occurrence && occurrence !== cause) void kit.tell({ ...occurrence, isLate: false });
    if (!state.isClosed && waiting.length === 0) {
      beginFrame();
      return false;
    }
    waiting.push({ run, id });
    if (!state.isClosed) request(runNext);
    return true;
  };
  const inNextFrame: FrameQueue['inNextFrame'] = (kind, site, run, onHeld) => {
    const occurrence = kit.occurs(kind, site);
    const id = request((time) => {
      asked.get(id)?.work.arrive();
      asked.delete(id);
      for (const listener of listeners) listener();
      if (holds(occurrence, run, id)) onHeld?.(occurrence);
      else run(time);
    });
    asked.set(id, { occurrence, work: pending.expect(site.stack) });
    return id;
  };

  // Chromium delivers these at the start of a frame, and the rest of that frame follows at once.
  kit.listen(['pointermove', 'wheel'], beginFrame);
  kit.listen(['pointerdown'], () => Object.assign(state, { pressedAt: kit.now(), isFrameUnderway: false }));

  return {
    holds,
    holdsEvent: (occurrence, event) => kit.divert(occurrence, event, (raise) => holds(occurrence, raise)),
    inNextFrame,
    onceOpen: (listener) => state.isClosed && onOpen.push(listener) > 0,
    onFrame: (listener) => void listeners.push(listener),
    cancel: (id) => {
      waiting = waiting.filter((each) => each.id === undefined || each.id !== id);
      asked.get(id)?.work.cancel();
      asked.delete(id);
      cancel(id);
    },
  };
}
