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
  /** Where git has its text at the base. */
  blob?: { repository: string; name: string };
  /** See `findEdits`. */
  edits: Span[][];
  /** For source code that parses: the same edits, as those of declarations and those of code that runs on import. */
  parts?: { edited: EditedPart[]; loadEdits: Span[][] };
  /** For a file that a page may run. */
  code?: CodeChange;
}

export interface CodeChange {
  functions: ChangedFunction[];
  /** The file at the base, and its functions, as a coverage record would know them. */
  base?: { digest: string; prints: string[] };
}

/** A function that is new, edited or gone. See `SourceFunction`. */
export interface ChangedFunction {
  name: string;
  /** Before and after. */
  prints: string[];
  /** Absent if it is gone. */
  lines?: { from: number; to: number };
}

/** A declaration that is new, edited or gone. See `Declaration`. */
export interface EditedPart {
  name: string;
  line: number;
  owner?: string;
  isImplicit?: boolean;
  isConstant?: boolean;
  /** The name is one that the file exports, and now stands for something else. */
  isExport?: boolean;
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
