import { test as setup } from 'playwright-kiln/test';
import { STOCK } from '../support/operations.js';

setup('stock the shelves', async ({ graphql }) => {
  await graphql.query(STOCK, { name: 'Mug', cents: 2000 });
  await graphql.query(STOCK, { name: 'Vase', cents: 4500 });
});
