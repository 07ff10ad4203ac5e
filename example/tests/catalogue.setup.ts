import { expect, test as setup } from '@playwright/test';

setup('stock the shelves', async ({ request }) => {
  await expect(await request.post('/api/products', { form: { id: 'mug', name: 'Mug', cents: 2000 } })).toBeOK();
  await expect(await request.post('/api/products', { form: { id: 'vase', name: 'Vase', cents: 4500 } })).toBeOK();
});
