// Moves the clock and seeds `Math.random`. Pages get these functions as text, so they use nothing else. A worker calls the first too.
import type { Seed, seededNumber } from '../../../lib/stress/pins.js';

export interface PagePins {
  offsetMs?: number;
  seed?: Seed;
  workerMark: string;
}

/** A page has read the clock, or has drawn its first number at `place`. */
export type PinReport =
  { place?: undefined; timeZone: string } | { place: string; stack: string } | { hasSharedWorker: true };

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

  // Not every engine has it.
  const { Now, Instant } = Reflect.get(globalThis, 'Temporal') ?? {};
  if (Now) {
    Now.instant = () => Instant.fromEpochMilliseconds(now());
    Now.zonedDateTimeISO = (zone = Now.timeZoneId()) => Now.instant().toZonedDateTimeISO(zone);
    for (const type of ['DateTime', 'Date', 'Time'])
      Now[`plain${type}ISO`] = (zone?: unknown) => Now.zonedDateTimeISO(zone)[`toPlain${type}`]();
  }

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

/** A worker's address gets `mark` in its query. One that is made of a text gets `prelude` before that text. */
export function markWorkers(mark: string, prelude: string, onWorker: () => void): void {
  const addressFor = (url: URL, type = 'classic'): string => {
    if (url.protocol.startsWith('http'))
      return `${url.origin}${url.pathname}${url.search ? `${url.search}&` : '?'}${mark}=${type}`;
    const request = new XMLHttpRequest();
    request.open('GET', url, false);
    request.send();
    const text = request.responseText.replace(/^(\s*(['"])use strict\2;?)?/, (start) => `${start};${prelude}`);
    return URL.createObjectURL(new Blob([text], { type: 'text/javascript' }));
  };
  window.Worker = new Proxy(Worker, {
    construct: (target, [url, options], newTarget) => {
      onWorker();
      return Reflect.construct(target, [addressFor(new URL(url, document.baseURI), options?.type), options], newTarget);
    },
  });
}

export function pinPage(
  binding: string,
  { offsetMs, seed, workerMark }: PagePins,
  code: { moveClock: typeof moveClock; markWorkers: typeof markWorkers; seededNumber: typeof seededNumber },
): void {
  const tell = (report: PinReport): void => void Reflect.get(window, binding)?.(report).catch(() => {});
  let hasRead = false;
  const noteReading = (): void => {
    if (!hasRead) tell({ timeZone: new Intl.DateTimeFormat().resolvedOptions().timeZone });
    hasRead = true;
  };
  if (offsetMs !== undefined) {
    code.markWorkers(workerMark, `(${code.moveClock})(() => ${offsetMs});`, noteReading);
    if ('SharedWorker' in window)
      window.SharedWorker = new Proxy(SharedWorker, {
        construct: (...args) => {
          tell({ hasSharedWorker: true });
          return Reflect.construct(...args);
        },
      });
    code.moveClock(() => {
      // `page.clock` is built on this one, and is to show what the test has set.
      if ('__pwClock' in window) return 0;
      noteReading();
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
