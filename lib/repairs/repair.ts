import type { Repair } from '../results/race-result.js';
import type { RaceKind } from '../stress/thing.js';
import type { Code, Edit } from './code.js';
import type { Reading } from './reading.js';

export interface Line {
  file: string;
  line: number;
}

/** A race, with its lines as they are in the files that go with it. */
export interface RaceInCode {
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
  /** For a wait that failed: when it passes, it lets a request go by and takes a later one to the same address. */
  skipsARequest?: boolean;
  /** The files that the test was seen to run. */
  files: Code[];
}

/** One way to mend a race. It has yet to be proved. */
export interface Proposal extends Pick<Repair, 'kind' | 'line' | 'summary'> {
  code: Code;
  edits: Edit[];
  /** For a retry: the edits that show whether it is as strict, given the files of all tests that may reach it. */
  probe?(files: Code[]): Map<Code, Edit[]>;
  /** For a web-first form: the type that its expected value must have. */
  takes?: Reading['expectedType'];
}

/** Why a line is left as it is. */
export interface Refusal extends Line {
  why: string;
}

export type Proposer = (evidence: RaceInCode) => (Proposal | Refusal)[];

export function nameOfLine({ file, line }: Line): string {
  return `${file}:${line}`;
}

/** Each of these lines with its file. */
export function inFiles(lines: Line[], files: Code[]): { code: Code; line: number }[] {
  return lines.flatMap(({ file, line }) => files.flatMap((code) => (code.file === file ? { code, line } : [])));
}
