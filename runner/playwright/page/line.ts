import type { Occurrence, PageKit } from './page-kit.js';

/** Tasks that the platform runs in order. One that is late keeps those behind it waiting. */
export interface WaitingLine {
  /** Takes the task if it has to wait. Otherwise the caller runs it now. */
  holds(occurrence: Occurrence | undefined, run: () => void, owner?: unknown): boolean;
  /** Like `holds`, but it dispatches the event again later. */
  holdsEvent(occurrence: Occurrence | undefined, event: Event): boolean;
  has(owner: unknown): boolean;
  drop(owner: unknown): void;
  /** Releases all that are waiting. */
  hurry(): void;
}

/** Each task that has waited gets a task of its own again, so microtasks run between them. */
export function waitingLineOf(kit: PageKit, id: number): WaitingLine {
  let waiting: { isHeld: boolean; run: () => void; owner: unknown }[] = [];
  let isDraining = false;

  const drain = (): void => {
    const [head] = waiting;
    if (isDraining || !head || head.isHeld) return;
    isDraining = true;
    kit.after(0, () => {
      const isStillWanted = waiting[0] === head;
      if (isStillWanted) waiting.shift();
      isDraining = false;
      drain();
      if (isStillWanted) head.run();
    });
  };

  const line: WaitingLine = {
    holds: (occurrence, run, owner) => {
      const task = { isHeld: occurrence?.isLate ?? false, run, owner };
      const release = (): void => {
        task.isHeld = false;
        drain();
      };
      if (occurrence) void kit.tell(occurrence, { line: id }).then(release);
      if (!task.isHeld && waiting.length === 0) return false;
      waiting.push(task);
      if (occurrence?.isSpared) line.hurry();
      return true;
    },
    holdsEvent: (occurrence, event) => kit.divert(occurrence, event, (raise) => line.holds(occurrence, raise)),
    hurry: () => {
      for (const task of waiting) task.isHeld = false;
      drain();
    },
    has: (owner) => waiting.some((task) => task.owner === owner),
    drop: (owner) => {
      waiting = waiting.filter((task) => task.owner !== owner);
      drain();
    },
  };
  return line;
}
