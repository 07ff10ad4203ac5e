import type { Repair } from '../results/race-result.js';
import type { RaceKind } from '../stress/suspect.js';
import type { Code, Edit } from './code.js';

export interface Line {
  file: string;
  line: number;
}

/** A race, with its lines as they are in the files that go with it. */
export interface Evidence {
  kind: RaceKind;
  /** A pause in the test is what fails it. */
  isTestLate: boolean;
  /** For a pause in the test: its step. */
  pausedAt: Line[];
  /** The line that failed, then those that led to it. */
  failedAt: Line[];
  /** Of the steps before that, latest first. */
  steps: Line[];
  /** For each action that went ahead of the late thing: its line, and the line of the test that led there. */
  overtakers: Line[][];
  /** The files that the test was seen to run. */
  files: Code[];
}

/** One way to mend a race. It has yet to be proved. */
export interface Proposal extends Pick<Repair, 'kind' | 'line' | 'summary'> {
  code: Code;
  edits: Edit[];
}

/** Proposals, and sentences that say why there is none. */
export type Proposer = (evidence: Evidence) => (Proposal | string)[];

/** Each of these lines with its file. */
export function inFiles(lines: Line[], files: Code[]): { code: Code; line: number }[] {
  return lines.flatMap(({ file, line }) => files.flatMap((code) => (code.file === file ? { code, line } : [])));
}
