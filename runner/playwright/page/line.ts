import type { Occurrence, PageKit } from './page-kit.js';

/** Tasks that the platform runs in order. One that is late keeps those behind it waiting. */
export interface WaitingLine {
  /** Takes the task if it has to wait. Otherwise the caller runs it now. */
  holds(occurrence: Occurrence | undefined, run: () => void, owner?: unknown): boolean;
  /** Like `holds`, but it dispatches the event again later. */
  holdsEvent(occurrence: Occurrence | undefined, event: Event): boolean;
  has(owner: unknown): boolean;
  drop(owner: unknown): void;
  /** Ends the delay of all that are waiting. */
  hurry(): void;
}

/** Each task that has waited gets a task of its own again, so microtasks run between them. */
export function waitingLineOf(kit: PageKit): WaitingLine {
  let waiting: { dueAt: number; run: () => void; owner: unknown }[] = [];
  let isDraining = false;

  const drain = (): void => {
    const [head] = waiting;
    isDraining = head !== undefined;
    if (!head) return;
    kit.after(head.dueAt - kit.now(), () => {
      const isStillWanted = waiting[0] === head;
      if (isStillWanted) waiting.shift();
      drain();
      if (isStillWanted) head.run();
    });
  };

  const line: WaitingLine = {
    holds: (occurrence, run, owner) => {
      const lateMs = occurrence?.lateMs ?? 0;
      if (occurrence) void kit.tell(occurrence);
      if (lateMs === 0 && waiting.length === 0) return false;
      waiting.push({ dueAt: kit.now() + lateMs, run, owner });
      if (!isDraining) drain();
      return true;
    },
    holdsEvent: (occurrence, event) => kit.divert(occurrence, event, (raise) => line.holds(occurrence, raise)),
    hurry: () => {
      if (!waiting.some(({ dueAt }) => dueAt > 0)) return;
      for (const task of waiting) task.dueAt = 0;
      drain();
    },
    has: (owner) => waiting.some((task) => task.owner === owner),
    drop: (owner) => {
      waiting = waiting.filter((task) => task.owner !== owner);
    },
  };
  return line;
}
