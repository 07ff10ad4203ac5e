// A race that is lost when Kiln holds the page's timer. A timer of no length does not outlast the sleep by itself.
import { makeProject } from './project.js';

export const FIX = ['races', '--fix', '--margin=250', '--no-history'];

const PAGE = `<button onclick="setTimeout(() => (out.textContent = 'done'))">Go</button><p id="out">none</p>`;
const opening = `import { expect } from '@playwright/test';
export async function order(page) {
  await page.setContent(${JSON.stringify(PAGE)});
  await page.click('button');
`;
export const SHOP = `${opening}  await page.waitForTimeout(100);
  expect(await page.locator('p').textContent()).toBe('done');
}
`;
export const MENDED_SHOP = `${opening}  await page.waitForTimeout(100);
  await expect(page.locator('p')).toHaveJSProperty('textContent', 'done');
}
`;

export function racyShop(files = {}) {
  const spec = `import { order } from './shop.ts';\ntest('orders', ({ page }) => order(page));`;
  return makeProject({ 'a.spec.ts': spec, 'shop.ts': SHOP, ...files });
}
