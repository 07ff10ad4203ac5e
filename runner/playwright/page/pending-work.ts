import type { PageKit } from './page-kit.js';

/** What a page has started, and has yet to do. A page with none of that is quiet. */
export interface PendingWork {
  /** `source` is what has started it, such as a stack. */
  expect(source?: string, inMs?: number): Expected;
  /** Animations that are held, which no wait would see end. */
  heldAnimations: WeakSet<Animation>;
  /** 0 if it is quiet. Work does not count if it is due later than `horizonMs` from now, or takes longer than `longestMs` in all. */
  busyForMs(horizonMs: number, longestMs: number): Promise<number>;
}

export interface Expected {
  arrive(): void;
  cancel(): void;
}

export function pendingWorkOf(kit: PageKit): PendingWork {
  /** A source that has gone on starting itself for this long is a poll or a loop, and an answer this overdue may never come. */
  const ENDLESS_MS = 500;
  const expected = new Set<{ inMs: number; dueAt: number; since: number }>();
  const lastBySource = new Map<string | undefined, { since: number; at: number }>();
  const heldAnimations = new WeakSet<Animation>();
  // What an input starts is new, even at a line that has just run.
  kit.listen(['pointerdown', 'keydown', 'input'], () => lastBySource.clear());

  const msLeftOf = (animation: Animation): number => {
    const isMoving = animation.playState === 'running' && !heldAnimations.has(animation);
    const { endTime = 0, localTime } = animation.effect?.getComputedTiming() ?? {};
    return isMoving ? (Number(endTime) - Number(localTime)) / Math.abs(animation.playbackRate) : Infinity;
  };

  return {
    heldAnimations,
    expect: (source, inMs = 0) => {
      const last = source === undefined ? undefined : lastBySource.get(source);
      const work = {
        inMs,
        dueAt: kit.now() + inMs,
        since: last && kit.now() - last.at < ENDLESS_MS ? last.since : kit.now(),
      };
      if (kit.now() - work.since < ENDLESS_MS) expected.add(work);
      return {
        arrive: () => {
          expected.delete(work);
          lastBySource.set(source, { since: work.since, at: kit.now() });
        },
        cancel: () => void expected.delete(work),
      };
    },
    busyForMs: async (horizonMs, longestMs) => {
      // What has just been released gets its task first.
      await new Promise<void>((resolve) => kit.after(0, resolve));
      const short = [...expected].filter(({ inMs }) => inMs <= longestMs);
      const left = [...short.map(({ dueAt }) => dueAt - kit.now()), ...document.getAnimations().map(msLeftOf)];
      const soon = left.filter((ms) => ms > -ENDLESS_MS && ms <= horizonMs);
      return soon.length > 0 ? Math.max(1, Math.min(...soon)) : 0;
    },
  };
}
