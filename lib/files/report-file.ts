// A report takes the place of an earlier report, and of no other file.
import { closeSync, mkdirSync, openSync, readSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { KilnError } from '../kiln-error.js';
import { isFile } from './paths.js';
import { decodeText } from './read-text.js';

const HEAD_BYTES = 1024;
/** How Kiln's Markdown, its page and its JSON begin, and anyone's JUnit XML or Playwright's JSON report. */
const REPORT =
  /^### Kiln |^<!doctype html>.*<title>Kiln: |^\{\s*"(schemaVersion": ?1|config": ?\{\s*"\w+": .*"(rootDir|configFile)")|^(<\?xml[^>]*>)?\s*<testsuites?[\s>]/s;

/**
 * Before the work, so that a call which is killed leaves no earlier result to be taken for its own.
 * @throws {KilnError} If something else is there. `option` is the one that names the file.
 */
export function clearReportFile(file: string, option: string): void {
  if (checkReportFile(file, option) === 'report') rmSync(realpathSync(file), { force: true });
}

/** @throws {KilnError} As `clearReportFile` does. */
export function writeReportFile(file: string, option: string, text: string): void {
  checkReportFile(file, option);
  mkdirSync(path.dirname(file), { recursive: true });
  writeFileSync(file, text);
}

/** A pipe or a device, such as /dev/stdout, is written to and loses nothing. */
export function checkReportFile(file: string, option: string): 'report' | 'nothing' {
  const head = isFile(file) && !file.startsWith('/dev/') ? headOf(file).trim() : '';
  if (head === '') return 'nothing';
  if (REPORT.test(head)) return 'report';
  throw new KilnError(
    'INVALID_OPTION',
    `\`${option}\` would replace ${file}, which is not a report. Name another file right after it, or remove that one.`,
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
