// The times at which code that handles dates tends to go wrong, in a given time zone.
export const [MINUTE, HOUR, DAY] = [60_000, 3_600_000, 86_400_000];

/** Into the past, or into the future. */
export type Direction = -1 | 1;

export interface HardTime {
  /** It completes "with the clock", as `on a Sunday` does. */
  name: string;
  atMs: number;
  /** The clock is to pass this time in the middle of the test. */
  isCrossed?: boolean;
  /** It shows the failures of a plainer time too, so it is tried as if it were this much further away. */
  waitsMs?: number;
}

interface Rule extends Omit<HardTime, 'atMs'> {
  /** Given the UTC midnight that has the same date. */
  isDay(day: Date): boolean;
  hour: number;
}

const isOrdinary = (day: Date): boolean =>
  day.getUTCDate() >= 15 && day.getUTCDate() <= 23 && day.getUTCDay() >= 2 && day.getUTCDay() <= 4;
const isDate = (day: Date, date: number, months: number[]): boolean =>
  day.getUTCDate() === date && months.includes(day.getUTCMonth() + 1);

type Day = Pick<Rule, 'name' | 'isDay'>;

const HARD_DAYS: Day[] = [
  { name: 'on a Saturday', isDay: (day) => day.getUTCDay() === 6 },
  { name: 'on a Sunday', isDay: (day) => day.getUTCDay() === 0 },
  // The months on both sides of these are shorter.
  { name: 'at the end of a month', isDay: (day) => isDate(day, 31, [3, 5, 10]) },
  { name: 'at the end of a year', isDay: (day) => isDate(day, 31, [12]) },
  { name: 'at the start of a year', isDay: (day) => isDate(day, 1, [1]) },
];
/** A week or a month begins or ends in one of their hard hours. */
const BORDER_DAYS: Day[] = [
  { name: 'on a Friday', isDay: (day) => day.getUTCDay() === 5 },
  { name: 'on a Monday', isDay: (day) => day.getUTCDay() === 1 },
];
const HARD_HOURS = [
  { name: 'late in the evening', hour: 23.9 },
  { name: 'just after midnight', hour: 0.1 },
];

const RULES: Rule[] = [
  ...HARD_HOURS.map((hour) => ({ ...hour, isDay: isOrdinary })),
  { name: 'passing midnight', isDay: isOrdinary, hour: 24, isCrossed: true, waitsMs: DAY },
  { name: 'in the first hour of a month', isDay: (day) => day.getUTCDate() === 1, hour: 0.1, waitsMs: 31 * DAY },
  ...HARD_DAYS.map((day) => ({ ...day, hour: 12 })),
  ...[...HARD_DAYS, ...BORDER_DAYS].flatMap((day) =>
    HARD_HOURS.map(({ name, hour }) => ({ ...day, name: `${name} ${day.name}`, hour, waitsMs: 400 * DAY })),
  ),
];

/** Every kind of day comes within this many. */
const MAX_DAYS = 372;
/** By zone, since each takes milliseconds to make. */
const offsetFormats = new Map<string, Intl.DateTimeFormat>();

export class Calendar {
  readonly #offsets: Intl.DateTimeFormat;
  readonly #nowMs: number;
  readonly #direction: Direction;

  constructor(timeZone: string, nowMs: number, direction: Direction) {
    this.#offsets =
      offsetFormats.get(timeZone) ?? new Intl.DateTimeFormat('en-US', { timeZone, timeZoneName: 'longOffset' });
    offsetFormats.set(timeZone, this.#offsets);
    this.#nowMs = nowMs;
    this.#direction = direction;
  }

  /** The next of each kind. */
  hardTimes(): HardTime[] {
    return this.#timesBy(RULES);
  }

  /** The day before each of the two, if the zone has them. */
  changesOfOffset(): HardTime[] {
    const changeAfter = (day: Date): number =>
      this.#offsetAt(this.#timeOn(day, 36)) - this.#offsetAt(this.#timeOn(day, 12));
    return this.#timesBy([
      { name: 'before daylight saving begins', isDay: (day) => changeAfter(day) > 0, hour: 12 },
      { name: 'before daylight saving ends', isDay: (day) => changeAfter(day) < 0, hour: 12 },
    ]);
  }

  /**
   * A time with nothing hard about it, further from now than `atMs`, and unlike now in its month, date, weekday and hour.
   * A test that fails by disagreeing with a server's clock fails then too.
   */
  ordinaryBeyond(atMs: number): number {
    const today = this.#wallTime(this.#nowMs);
    const isUnlikeToday = (day: Date): boolean =>
      day.getUTCMonth() !== today.getUTCMonth() &&
      day.getUTCDate() !== today.getUTCDate() &&
      day.getUTCDay() !== today.getUTCDay();
    const day = this.#dayBeyond(atMs, (each) => isOrdinary(each) && isUnlikeToday(each));
    return day ? this.#timeOn(day, today.getUTCHours() < 12 ? 14 : 10) : atMs;
  }

  /** ISO 8601, with the zone's offset. */
  write(atMs: number): string {
    return `${this.#wallTime(atMs)
      .toISOString()
      .replace(/(\.000)?Z$/, '')}${this.#offsetTextAt(atMs)}`;
  }

  #timesBy(rules: Rule[]): HardTime[] {
    return rules.flatMap(({ isDay, hour, ...rest }) => {
      const day = this.#dayBeyond(this.#nowMs, isDay);
      return day ? [{ ...rest, atMs: this.#timeOn(day, hour) }] : [];
    });
  }

  #dayBeyond(atMs: number, isWanted: (day: Date) => boolean): Date | undefined {
    const start = Math.floor(this.#wallTime(atMs).getTime() / DAY);
    for (let days = 1; days <= MAX_DAYS; days++) {
      const day = new Date((start + this.#direction * days) * DAY);
      if (isWanted(day)) return day;
    }
    return undefined;
  }

  #timeOn(day: Date, hour: number): number {
    const wallMs = day.getTime() + Math.round(hour * HOUR);
    return wallMs - this.#offsetAt(wallMs - this.#offsetAt(wallMs));
  }

  /** Its UTC fields are what a clock on the wall shows. */
  #wallTime(atMs: number): Date {
    return new Date(atMs + this.#offsetAt(atMs));
  }

  #offsetAt(atMs: number): number {
    return -Date.parse(`1970-01-01T00:00${this.#offsetTextAt(atMs)}`);
  }

  #offsetTextAt(atMs: number): string {
    return /[+-]\d\d:\d\d/.exec(this.#offsets.format(atMs))?.[0] ?? '+00:00';
  }
}
