import { expect, type Page } from '@playwright/test';
import { NAP_MS } from './case';

/** Many races differ only in their page. */
export const SLEEPS_THEN_READS = {
  racy: async (page: Page): Promise<void> => {
    await page.locator('#go').click();
    await page.waitForTimeout(NAP_MS);
    expect(await page.locator('#out').textContent()).toBe('done');
  },
  mended: async (page: Page): Promise<void> => {
    await page.locator('#go').click();
    await expect(page.locator('#out')).toHaveText('done');
  },
};

export const TYPES_WHERE_FOCUS_IS = {
  racy: async (page: Page): Promise<void> => {
    await page.locator('#go').click();
    await page.waitForTimeout(NAP_MS);
    await page.keyboard.insertText('Ada');
    await expect(page.locator('#field')).toHaveValue('Ada');
  },
  mended: async (page: Page): Promise<void> => {
    await page.locator('#go').click();
    await expect(page.locator('#field')).toBeFocused();
    await page.keyboard.insertText('Ada');
    await expect(page.locator('#field')).toHaveValue('Ada');
  },
};
