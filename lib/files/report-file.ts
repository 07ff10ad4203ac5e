// A report takes the place of an earlier report, and of no other file.
import { closeSync, mkdirSync, openSync, readSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { KilnError } from '../kiln-error.js';
import { isFile } from './paths.js';
import { decodeText } from './read-text.js';

const HEAD_BYTES = 1024;
/** By the option that names the file: how Kiln's own report begins, or anyone's JUnit XML, or Playwright's JSON report. */
const BEGINNINGS = {
  markdown: /^### Kiln /,
  html: /^<!doctype html>.*<title>Kiln: /s,
  junit: /^(<\?xml[^>]*>)?\s*<testsuites?[\s>]/,
  jsonFile: /^\{\s*"(schemaVersion": ?1,\s*"kind"|config": ?\{\s*"\w+": .*"(rootDir|configFile)")/s,
};
const STREAM = /^\/dev\/(std(out|err)|fd\/\d+)$/;

type Format = keyof typeof BEGINNINGS;

/**
 * Before the work, so that a call which is killed leaves no earlier result to be taken for its own.
 * @throws {KilnError} If something else is there. `option` is the one that names the file.
 */
export function clearReportFile(file: string, option: Format): void {
  if (checkReportFile(file, option) === 'report') rmSync(realpathSync(file), { force: true });
}

/** @throws {KilnError} As `clearReportFile` does. */
export function writeReportFile(file: string, option: Format, text: string): void {
  checkReportFile(file, option);
  mkdirSync(path.dirname(file), { recursive: true });
  writeFileSync(file, text);
}

/** A pipe or a device, such as /dev/stdout, is written to and loses nothing. */
export function checkReportFile(file: string, option: Format): 'report' | 'nothing' {
  const head = isFile(file) && !STREAM.test(file) ? headOf(file).trim() : '';
  if (head === '') return 'nothing';
  if (BEGINNINGS[option].test(head)) return 'report';
  throw new KilnError(
    'INVALID_OPTION',
    `\`${option}\` would replace ${file}, which is not a report of that kind. Name another file right after it, or remove that one.`,
  );
}

function headOf(file: string): string {
  const [head, handle] = [Buffer.alloc(HEAD_BYTES), openSync(file, 'r')];
  try {
    return decodeText(head.subarray(0, readSync(handle, head)));
  } finally {
    closeSync(handle);
  }
}
