import { existsSync } from 'node:fs';
import path from 'node:path';
import type { BrowserType } from '@playwright/test';
import which from 'which';

const HEADLESS_SHELLS = ['chromium-headless-shell', 'chrome-headless-shell'];
const FULL_BROWSERS = ['chromium', 'chromium-browser', 'google-chrome-stable', 'google-chrome', 'chrome'];

/** `KILN_BROWSER_PATH` as it is given, or else the first Chromium on PATH. */
export function findSystemBrowser({ headless }: { headless: boolean }): string | undefined {
  if (process.env.KILN_BROWSER_PATH) return path.resolve(process.env.KILN_BROWSER_PATH);
  for (const name of headless ? [...HEADLESS_SHELLS, ...FULL_BROWSERS] : FULL_BROWSERS) {
    const found = which.sync(name, { nothrow: true });
    if (found) return found;
  }
  return undefined;
}

/** Whether `playwright install` has put in the build that such a launch would use. */
export function hasOwnChromium(
  chromium: Pick<BrowserType, 'executablePath'>,
  { headless }: { headless: boolean },
): boolean {
  const full = chromium.executablePath();
  // There is no public path to the headless shell. It is installed beside the full build, under the same revision.
  return existsSync(headless ? full.replace(/^(.*[\\/]chromium)-(\d+)[\\/].*$/, '$1_headless_shell-$2') : full);
}
