// Gives Playwright a browser from the system when its own Chromium is not installed.

import { existsSync } from 'node:fs';
import type { LaunchOptions } from '@playwright/test';
import { fieldOf } from '../../../lib/field-of.js';
import { NO_BROWSER } from '../../../lib/results/outage.js';
import { fromChild } from '../channels/child-channel.js';
import { findSystemBrowser, hasOwnChromium } from './find-browser.js';
import { playwrightCore } from './modules.js';

/** It changes nothing when no launch could need help. */
export function lendBrowser(): void {
  const playwright = playwrightCore();
  const { chromium } = playwright;
  if ([true, false].every((headless) => hasOwnChromium(chromium, { headless }))) return;

  const withBrowser = <Options extends LaunchOptions>(
    options?: Options,
  ): Options | (Options & LaunchOptions) | LaunchOptions => {
    // The `browser` fixture launches with no arguments, having put the config's options here.
    const effective: LaunchOptions = { ...Object(fieldOf(playwright, '_defaultLaunchOptions')), ...options };
    const headless = effective.headless !== false && !isInspecting();
    if (effective.executablePath || effective.channel || hasOwnChromium(chromium, { headless })) return options ?? {};
    return { ...options, executablePath: systemBrowser(headless) };
  };
  const { launch, launchServer, launchPersistentContext } = chromium;
  chromium.launch = async (options) => launch.call(chromium, withBrowser(options));
  chromium.launchServer = async (options) => launchServer.call(chromium, withBrowser(options));
  chromium.launchPersistentContext = async (folder, options) =>
    launchPersistentContext.call(chromium, folder, withBrowser(options));
}

function systemBrowser(headless: boolean): string {
  const found = findSystemBrowser({ headless });
  if (!found) {
    throw new Error(
      `${NO_BROWSER} Playwright's Chromium is not installed, and PATH has no Chromium or Chrome${headless ? '' : ' that can open a window'}.\n` +
        'Run `npx playwright install chromium`, or set KILN_BROWSER_PATH to a browser.',
    );
  }
  if (!existsSync(found))
    throw new Error(`${NO_BROWSER} KILN_BROWSER_PATH is ${found}, which does not exist. Correct it or unset it.`);
  fromChild.send('notice', `Playwright's Chromium is not installed, so Kiln uses ${found}.`);
  return found;
}

/** Playwright's inspector opens a window whatever the options say. */
function isInspecting(): boolean {
  return !['', '0', 'false', 'console'].includes(process.env.PWDEBUG ?? '');
}
