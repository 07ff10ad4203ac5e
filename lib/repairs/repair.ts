import type { Repair } from '../results/race-result.js';
import { placeIn } from '../stress/thing.js';
import type { Code, Edit } from './code.js';
import type { Reading } from './reading.js';

export interface Line {
  file: string;
  line: number;
}

/** A race, with its lines as they are in the files that go with it. */
export interface RaceInCode {
  /** A pause in the test is what fails it. */
  isTestLate: boolean;
  /** For a pause in the test: its step. */
  pausedAt: Line[];
  /** The line that failed, then those that led to it. */
  failedAt: Line[];
  /** Of the steps before that, latest first. */
  steps: Line[];
  /** Of the inputs that went ahead of the late thing, and of the calls that led to them. */
  overtakers: Line[];
  /** An input went ahead of the late thing, so the check that fails is not what is early. */
  actsEarly?: boolean;
  /** For a wait that failed: when it passes, it lets a request go by and takes a later one to the same address. */
  skipsARequest?: boolean;
  /** The files that the test was seen to run. */
  files: Code[];
}

/** One way to mend a race. It has yet to be proved. */
export interface Proposal extends Pick<Repair, 'kind' | 'line' | 'summary' | 'note'> {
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

/** Takes the name of a step to where its line is now. */
export function moveName(name: string, move: (line: Line) => Line): string {
  const at = placeIn(name);
  return at ? name.replace(/:\d+(?=( #\d+)?$)/, `:${move(at).line}`) : name;
}

/** Each of these lines with its file. */
export function inFiles(lines: Line[], files: Code[]): { code: Code; line: number }[] {
  return lines.flatMap(({ file, line }) => files.flatMap((code) => (code.file === file ? { code, line } : [])));
}
