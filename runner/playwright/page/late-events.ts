import type { Queues } from './install.js';
import type { PageKit } from './page-kit.js';

/** Events that the browser raises in a later task than the one that caused them. */
export function lateEvents(kit: PageKit, { newLine, frames }: Queues): void {
  const line = newLine();
  // Such a task is queued at once. Input and one frame can get ahead of it, but a page that goes on drawing has run it.
  frames.onFrame(line.hurry);
  kit.listen(['selectionchange', 'hashchange', 'toggle', 'storage'], (event) =>
    line.holdsEvent(kit.occurs('event', `${event.type} event`), event),
  );

  // zone.js puts promises of its own in their place.
  const NativePromise = Promise;
  const raisedAgain = new WeakSet<Promise<unknown>>();
  kit.listen(['unhandledrejection', 'rejectionhandled'], (event) => {
    if (!(event instanceof PromiseRejectionEvent) || raisedAgain.has(event.promise)) return;
    const { promise, reason } = event;
    if (event.type === 'rejectionhandled') {
      if (line.has(promise)) event.stopImmediatePropagation();
      line.drop(promise);
      return;
    }
    // The browser reports it as `pageerror` only once, so the later one has to be a new rejection.
    const raise = (): void => void raisedAgain.add(NativePromise.reject(reason));
    if (!line.holds(kit.occurs('event', 'unhandled rejection'), raise, promise)) return;
    event.preventDefault();
    event.stopImmediatePropagation();
  });
}
