import type { Attempt } from './attempt.js';
import { firstLine } from './error-signature.js';

const MISSING_BROWSER =
  /^(?:Error: )?browserType\.\w+: .*?(executable doesn't exist|distribution .* is not found|Host system is missing dependencies)/is;

/** What else a machine may lack, as Playwright or Node says it, each with its fix. */
const LACKS: [sign: RegExp, error: string][] = [
  [
    /Executable doesn't exist at \S*ffmpeg|Video rendering requires ffmpeg/,
    'Video needs ffmpeg. Run `npx playwright install ffmpeg`, or turn `video` off.',
  ],
  [
    /^browserType\.\w+: .*(headed browser without having a XServer|Missing X server or \$DISPLAY)/s,
    'A headed browser needs a display. Run headless, or under `xvfb-run`.',
  ],
  [
    /^browserType\.\w+: .*error while loading shared libraries/s,
    'The browser lacks system libraries. Run `npx playwright install-deps`.',
  ],
  [
    /^(EMFILE|ENFILE): (too many open files|file table overflow)/,
    'Too many files are open. Lower `workers`, or raise `ulimit -n`.',
  ],
  [
    /^(browserType\.\w+: .*)?spawn (\S+ )?(ENOMEM|EAGAIN)/,
    'The machine has no room for another process. Lower `workers`.',
  ],
];

/** The start of the error that Kiln's browser fallback throws in a worker. */
export const NO_BROWSER = 'No browser to run tests in.';

/** One error for the run, if this attempt failed for want of a browser or of what one needs. */
export function missingBrowser({ errors }: Attempt): string | undefined {
  for (const { message } of errors) {
    const own = message.indexOf(NO_BROWSER);
    if (own >= 0 && own <= 'Error: '.length) return message.slice(own);
    const [, lack] = LACKS.find(([sign]) => sign.test(message.replace(/^Error: /, ''))) ?? [];
    if (lack) return lack;
    const [, cause] = MISSING_BROWSER.exec(message) ?? [];
    if (cause?.startsWith('Host')) return 'The browser lacks system libraries. Run `npx playwright install-deps`.';
    if (cause) {
      const problem = firstLine(message).replace(/^.*?browserType\.\w+: /, '');
      return `${NO_BROWSER} ${problem}\nRun \`npx playwright install\`, or correct the browser that the config names.`;
    }
  }
  return undefined;
}

/** Whether an attempt failed because nothing listened at this URL's port. */
export function wasRefusedBy(url: string, { errors }: Attempt): boolean {
  const { port, host } = new URL(url);
  const address = port ? new RegExp(`:${port}(?!\\d)`) : undefined;
  return errors.some(
    ({ message }) =>
      /ECONNREFUSED|CONNECTION_REFUSED|Could not connect to/.test(message) &&
      (address?.test(message) ?? message.includes(host)),
  );
}

/** One error for the run, if this attempt failed because the disk is full or an output folder cannot be written to. */
export function unwritableOutput({ errors }: Attempt, outputDirs: string[]): string | undefined {
  for (const line of errors.map(({ message }) => firstLine(message))) {
    if (/\b(ENOSPC: no space left|EDQUOT: )/.test(line))
      return `The disk is full. Free some space, or record fewer traces and videos.\n${line}`;
    const folder = /\b(EROFS|EACCES|ENOTDIR): /.test(line) && outputDirs.find((each) => line.includes(each));
    if (folder) return `Tests cannot write to ${folder}. Make it a folder that is writable.\n${line}`;
  }
  return undefined;
}
