import type { Occurrence, PageKit } from './page-kit.js';

export interface RenderingGate {
  /** Takes `run` if it has to wait. Otherwise the caller runs it now. */
  holds(occurrence: Occurrence | undefined, run: FrameRequestCallback): boolean;
  /** Like `holds`, but it dispatches the event again later. */
  holdsEvent(occurrence: Occurrence | undefined, event: Event): boolean;
  inNextFrame(occurrence: Occurrence | undefined, run: FrameRequestCallback, onHeld?: () => void): number;
  cancel(id: number): void;
  /** For each frame callback, as it comes due. */
  onFrame(listener: () => void): void;
  /** False if the gate is open now, and then `listener` is not called. */
  onceOpen(listener: () => void): boolean;
}

/**
 * A slow machine makes a whole frame late, never a part of one. So all that the browser does in a frame passes one gate:
 * autofocus, scroll and resize events, the start and the events of animations, frame callbacks and observers. The gate
 * can close only before the first of them.
 */
export function renderingGateOf(kit: PageKit): RenderingGate {
  const request = window.requestAnimationFrame.bind(window);
  const cancel = window.cancelAnimationFrame.bind(window);
  let waiting: { run: FrameRequestCallback; id?: number }[] = [];
  /** Late callbacks of the next frame, by id. */
  const asked = new Map<number, Occurrence>();
  const listeners: (() => void)[] = [];
  const onOpen: (() => void)[] = [];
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
      for (const listener of onOpen.splice(0)) listener();
      for (const _ of waiting) request(runNext);
    };
    gate.isClosed = true;
    kit.after(cause.lateMs, open);
    // The worker answers sooner if Playwright is waiting for a frame, as a click does.
    void kit.tell(cause, gate.pressedAt).then(open);
  };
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
      for (const listener of listeners) listener();
      if (holds(occurrence, run, id)) onHeld?.();
      else run(time);
    });
    if (occurrence?.lateMs) asked.set(id, occurrence);
    return id;
  };

  // Chromium delivers these at the start of a frame, and the rest of that frame follows at once.
  kit.listen(['pointermove', 'wheel'], beginFrame);
  kit.listen(['pointerdown'], () => Object.assign(gate, { pressedAt: kit.now(), isFrameUnderway: false }));

  return {
    holds,
    holdsEvent: (occurrence, event) => kit.divert(occurrence, event, (raise) => holds(occurrence, raise)),
    inNextFrame,
    onceOpen: (listener) => gate.isClosed && onOpen.push(listener) > 0,
    onFrame: (listener) => void listeners.push(listener),
    cancel: (id) => {
      waiting = waiting.filter((each) => each.id === undefined || each.id !== id);
      asked.delete(id);
      cancel(id);
    },
  };
}
