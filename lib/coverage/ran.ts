// What a browser says of the scripts that it ran, as workers send it.

/** As it was served. `text` and `map` are absent where they could not be had. */
export interface ServedScript {
  /** The same for the same text at the same path. */
  hash: string;
  url: string;
  text?: string;
  map?: { url: string; text: string };
}

/** What one attempt ran of one script. Functions are given by `rangeKey`. */
export interface ScriptRun {
  hash: string;
  ran: number[];
  /** Some that it did not run. Every function directly inside one that ran is in a list of this worker's. */
  idle: number[];
  /** Any of it may have run, since its page or worker went before it could be asked. */
  isWhole?: boolean;
}

/** Longer than any script that can be mapped. */
const OFFSETS = 2 ** 26;

/** Of a function's offsets in its script. In rising order, one that holds another comes first. */
export function rangeKey(start: number, end: number): number {
  return start * OFFSETS + (OFFSETS - 1 - Math.min(end, OFFSETS - 1));
}

export function rangeOf(key: number): { start: number; end: number } {
  return { start: Math.floor(key / OFFSETS), end: OFFSETS - 1 - (key % OFFSETS) };
}
