import { realpathSync } from 'node:fs';
import path from 'node:path';
import { isFile, relativePath } from '../../../lib/files/paths.js';
import { KilnError, messageOf } from '../../../lib/kiln-error.js';
import { escapeRegExp } from '../../../lib/text/escape.js';

/**
 * A positional filter as Playwright should get it. Playwright reads each as a regular expression, so `cart.spec.ts` would
 * take `mini-cart.spec.ts` too. One that is the path of a file means that file.
 */
export function toPlaywrightFilter(filter: string, cwd: string): string {
  const [, name = filter, position = ''] = /^(.*?)((?::\d+){0,2})$/s.exec(filter) ?? [];
  const file = [name, name.replaceAll('\\', '/')].map((spelling) => path.resolve(cwd, spelling)).find(isFile);
  // Another kind of file is no spec, though its path may be a part of one that was generated from it.
  if (file && !/\.[cm]?[jt]sx?$/.test(file))
    return escapeRegExp(relativePath(cwd, file).replace(/^(\.\.\/)+/, '')) + position;
  if (file) return exactFiles([file, realpathSync(file)]) + position;
  checkPattern(name, `The filter "${filter}" is not a file in ${cwd}, and`);
  return filter.startsWith('-') ? `(?:)${filter}` : filter;
}

/** A filter that matches these absolute paths and no other. */
export function exactFiles(files: string[]): string {
  return `/^(?:${[...new Set(files)].map(escapeRegExp).join('|')})$/${process.platform === 'win32' ? 'i' : ''}`;
}

/** A `grep` option as Playwright's command line takes it. */
export function toPlaywrightPattern(pattern: string | RegExp, option: string): string {
  if (typeof pattern !== 'string') return `/${pattern.source}/${pattern.ignoreCase ? 'i' : ''}`;
  checkPattern(pattern, `${option} "${pattern}"`);
  return pattern;
}

/** Playwright's reading of a pattern: `/source/flags`, or else a source that ignores case. */
export function toRegExp(pattern: string): RegExp {
  const [, source, flags] = /^\/(.*)\/([gi]*)$/.exec(pattern) ?? [];
  return source === undefined ? new RegExp(pattern, 'i') : new RegExp(source, flags);
}

function checkPattern(pattern: string, subject: string): void {
  try {
    toRegExp(pattern);
  } catch (cause) {
    const reason = messageOf(cause).split(': ').at(-1)?.toLowerCase();
    const message = `${subject} is not a regular expression (${reason}). Put a backslash before ( [ * + or ? to mean it literally.`;
    throw new KilnError('INVALID_OPTION', message, { cause });
  }
}
