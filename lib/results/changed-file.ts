/**
 * What is known of some changed code. `run`: tests run it. `notRun`: none does. `tooOld`: the coverage record cannot know.
 * `unseen`: Kiln cannot see which tests use it, as with server code, styles and configs.
 */
export const CHANGE_STATUSES = ['run', 'tooOld', 'unseen', 'notRun'] as const;
export type ChangeStatus = (typeof CHANGE_STATUSES)[number];

/** One function, or the rest of a file. A test counts once, however many projects have it. */
export interface ChangedPart {
  /** Absent for code that is in no function, and for a file as a whole. */
  name?: string;
  /** Absent also if it was deleted. */
  line?: number;
  status: ChangeStatus;
  /** How many tests run it, and how many of those were selected. */
  tests: number;
  selected: number;
  /** Such as "3 of the 212 tests that run it". */
  summary: string;
}

export interface ChangedFile {
  /** Relative to the config's folder. */
  file: string;
  /** The first of `CHANGE_STATUSES` that one of its parts has. */
  status: ChangeStatus;
  parts: ChangedPart[];
}
