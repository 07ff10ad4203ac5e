import { stripVTControlCharacters } from 'node:util';
import { isKilnFile } from '../../lib/files/paths.js';
import type { TestError } from '../../lib/results/attempt.js';
import type { RunError } from '../../lib/results/result.js';

/** Playwright's error about the run, with a fix added where it gives none. Nothing, if it is not an error. */
export function explain({ message, location }: TestError): RunError | undefined {
  // `maxFailures` did its job. The failed tests and those that did not run say the rest.
  if (/^Testing stopped early after \d+ maximum allowed failures/.test(message)) return undefined;
  const text = message.replace(/^Error: /, '').trim();
  if (text.startsWith('No tests found')) {
    return {
      message:
        'No tests found. Check the filters, patterns and projects that you gave. `kiln list` shows the tests there are.',
    };
  }
  const [, url] = /^(\S+) is already used, make sure/.exec(text) ?? [];
  if (url) {
    const fix = 'Stop what is listening there, or set `reuseExistingServer: true` in the config.';
    return { message: `The config's webServer cannot start: ${url} is already in use. ${fix}` };
  }
  return { message: text, ...(location && { location }) };
}

/** What Playwright threw before it had a reporter, with the user's own line and none of Playwright's. */
export function explainEarly(thrown: unknown): RunError {
  if (!(thrown instanceof Error)) return { message: `Playwright could not start: ${String(thrown)}` };
  const message = stripVTControlCharacters(thrown.message).trim();
  if (/^(Project\(s\) .* not found|No projects matched)/.test(message)) return { message };
  const frames = (thrown.stack ?? '').split('\n').filter((line) => /^\s+at /.test(line));
  const own = frames.find(
    (frame) =>
      /:\d+:\d+/.test(frame) && !/node_modules|node:/.test(frame) && !isKilnFile(frame.replace(/^\s+at (.*? \()?/, '')),
  );
  return { message: `Playwright could not start: ${message.split('\nRequire stack:')[0]}${own ? `\n${own}` : ''}` };
}
