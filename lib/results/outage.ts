import type { Attempt } from './attempt.js';
import { firstLine } from './error-signature.js';

const MISSING_BROWSER =
  /^(?:Error: )?browserType\.\w+: .*?(executable doesn't exist|distribution .* is not found|Host system is missing dependencies)/is;

/** The start of the error that Kiln's browser fallback throws in a worker. */
export const NO_BROWSER = 'No browser to run tests in.';

/** One error for the run, if this attempt failed for want of a browser. */
export function missingBrowser({ errors }: Attempt): string | undefined {
  for (const { message } of errors) {
    const own = message.indexOf(NO_BROWSER);
    if (own >= 0 && own <= 'Error: '.length) return message.slice(own);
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
