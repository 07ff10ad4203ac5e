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
  /** Absolute. */
  movedFrom?: string;
  /** See `findEdits`. */
  edits: Span[][];
}

/** All that differs from the merge base. */
export interface Changes {
  /** The ref, as a person would name it. */
  since: string;
  /** The merge base's commit. Edits that are tried in memory have none. */
  base?: string;
  /** The top of the repository. */
  root: string;
  /** Files and folders in it that git does not follow. */
  ignored: string[];
  files: FileChange[];
}
