// Moves the clock and seeds `Math.random`. Pages get these functions as text, so they use nothing else. A worker calls the first too.
import type { Seed, seededNumber } from '../../../lib/stress/pins.js';

export interface PagePins {
  offsetMs?: number;
  seed?: Seed;
}

/** A page has read the clock, or has drawn its first number at `place`. */
export type PinReport = { place?: undefined } | { place: string; stack: string };

/** `offsetMs` is asked at each reading. */
export function moveClock(offsetMs: () => number): void {
  const Native = Date;
  const realNow = Native.now;
  const now = (): number => realNow() + offsetMs();
  Native.now = now;
  const Moved = new Proxy(Native, {
    apply: () => new Native(now()).toString(),
    construct: (target, args, newTarget) => Reflect.construct(target, args.length > 0 ? args : [now()], newTarget),
  });
  globalThis.Date = Moved;
  Native.prototype.constructor = Moved;

  // Given no date, a format takes the real one.
  const formats = Intl.DateTimeFormat.prototype;
  const { formatToParts } = formats;
  const formatOf = Object.getOwnPropertyDescriptor(formats, 'format')?.get;
  formats.formatToParts = function (date?: Date | number): Intl.DateTimeFormatPart[] {
    return Reflect.apply(formatToParts, this, [date ?? now()]);
  };
  Object.defineProperty(formats, 'format', {
    get(): (date?: Date | number) => string {
      return (date) => formatOf?.call(this)(date === undefined ? now() : date);
    },
  });
}

export function pinPage(
  binding: string,
  { offsetMs, seed }: PagePins,
  code: { moveClock: typeof moveClock; seededNumber: typeof seededNumber },
): void {
  const tell = (report: PinReport): void => void Reflect.get(window, binding)?.(report).catch(() => {});
  let hasRead = false;
  if (offsetMs !== undefined) {
    code.moveClock(() => {
      // `page.clock` is built on this one, and is to show what the test has set.
      if ('__pwClock' in window) return 0;
      if (!hasRead) tell({});
      hasRead = true;
      return offsetMs;
    });
  }
  if (!seed) return;
  const { random } = Math;
  const turns = new Map<string, number>();
  Math.random = (): number => {
    const { stack = '' } = new Error();
    const [, path, position] = /https?:\/\/[^/\s]*(\/[^\s?#]*)\S*?(:\d+:\d+)\)?$/m.exec(stack) ?? [];
    const place = path ? `${path}${position}` : 'a script with no address';
    const turn = turns.get(place) ?? 0;
    turns.set(place, turn + 1);
    if (turn === 0) tell({ place, stack });
    return !seed.at || seed.at.includes(place) ? code.seededNumber(seed.value, place, turn) : random();
  };
}
