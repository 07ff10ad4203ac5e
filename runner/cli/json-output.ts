// Where a command's result goes as JSON, and how much of it.
import { accessSync, constants, mkdirSync, statSync } from 'node:fs';
import path from 'node:path';
import { isInside } from '../../lib/files/paths.js';
import { checkReportFile, clearReportFile, writeReportFile } from '../../lib/files/report-file.js';
import { KilnError, messageOf } from '../../lib/kiln-error.js';
import { toBrief } from '../../lib/output/ci/brief.js';
import { isReportable } from '../../lib/results/judged.js';
import { type Result, withError } from '../../lib/results/result.js';

export interface JsonOutput {
  /** In place of the summary. */
  isPrinted: boolean;
  file?: string;
  isBrief: boolean;
}

/** From the words themselves, since a command line that does not parse gets its JSON too. */
export function jsonOutputIn(args: string[]): JsonOutput {
  const files = args.map((arg, at) => (arg === '--json-file' ? args[at + 1] : /^--json-file=(.*)/s.exec(arg)?.[1]));
  const file = files.findLast((name) => name !== undefined);
  const isBrief = args.includes('--brief');
  return { isPrinted: args.includes('--json') || (isBrief && file === undefined), file, isBrief };
}

/** Before the work, so that none is lost to a bad path. An earlier result goes, unless it is among the command's `inputs`. */
export function checkJsonFile({ file }: JsonOutput, inputs: unknown[]): void {
  if (file === undefined) return;
  if (!namesAFile(file)) throw new KilnError('INVALID_OPTION', '--json-file takes a file, such as result.json.');
  try {
    mkdirSync(path.dirname(file), { recursive: true });
    const found = statSync(file, { throwIfNoEntry: false });
    if (found?.isDirectory()) throw new Error('it is a folder');
    accessSync(found ? file : path.dirname(file), constants.W_OK);
  } catch (cause) {
    throw new KilnError('FILE_ERROR', `--json-file cannot be ${file}: ${messageOf(cause)}. Name another.`, { cause });
  }
  const isInput = inputs.some(
    (input) => typeof input === 'string' && isInside(path.resolve(input), path.resolve(file)),
  );
  (isInput ? checkReportFile : clearReportFile)(file, 'jsonFile');
}

/** A file that cannot be written is an error of the result, which is kept. */
export function writeJson<Made extends Result<unknown>>(result: Made, { isPrinted, file, isBrief }: JsonOutput): Made {
  const textOf = (made: Made): string =>
    `${JSON.stringify(isBrief && isReportable(made) ? toBrief(made) : made, null, 2)}\n`;
  let delivered = result;
  try {
    if (file !== undefined && namesAFile(file)) writeReportFile(file, 'jsonFile', textOf(result));
  } catch (error) {
    // A refusal has said what is wrong already.
    if (result.kind !== 'usage') {
      const message = `Could not write ${file}: ${messageOf(error)}`;
      console.error(message);
      delivered = withError(result, { message });
    }
  }
  if (isPrinted) process.stdout.write(textOf(delivered));
  return delivered;
}

/** Not the next flag, after a forgotten value. */
function namesAFile(word: string): boolean {
  return word !== '' && !word.startsWith('-');
}
