import { defineConfig } from '@playwright/test';
import type { KitOptions } from 'playwright-kiln/test';

export default defineConfig<KitOptions>({
  testDir: 'tests',
  outputDir: 'test-results',
  fullyParallel: true,
  workers: 2,
  use: { baseURL: process.env.SHOP_URL, screenshot: 'only-on-failure', consoleGuard: { failOnErrors: true } },
  // The shop takes any free port and prints its address, which Playwright puts into SHOP_URL.
  webServer: { command: 'node --import tsx shop/server.ts', wait: { stdout: /open at (?<shop_url>\S+)/ } },
  projects: [
    { name: 'setup', testMatch: '*.setup.ts' },
    { name: 'shop', dependencies: ['setup'] },
  ],
});
