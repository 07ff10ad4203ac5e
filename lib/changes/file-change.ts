/** A line and a column, both from 1. */
export type Point = [line: number, column: number];

/** One statement of a file as it is now. */
export interface Span {
  from: Point;
  to: Point;
}

export interface FileChange {
  /** Absolute. */
  file: string;
  isNew: boolean;
  /** Deleted, or moved away. */
  isGone?: boolean;
  /** See `findEdits`. */
  edits: Span[][];
}

/** Why `changed` selected a test. */
export interface Reason {
  /** False for a test that is reached only through a file that it imports. */
  direct: boolean;
  reason: string;
}
