// The same work as a four-layer fixture graph and as a bag, and what a bag itself costs.

import { median } from '../lib/statistics/median.js';
import type { ProfileResult } from '../runner/index.js';
import { against, type Benchmark, race } from './measure.mjs';
import { withProject } from './project.mjs';

const TESTS = 40;
const EMPTY_TESTS = 2000;

// Each layer is a request that takes 25 ms more. Half of the tests need all four, and half only the first.
const HEAD = `
import { test as base } from '@playwright/test';
import { lazy, withBag } from 'playwright-kiln/test';
const make = async (request) => { await request.get('/api'); await new Promise((resolve) => setTimeout(resolve, 25)); return {}; };`;

const GRAPH = `${HEAD}
const test = base.extend({
  account: async ({ request }, use) => use(await make(request)),
  session: async ({ request, account }, use) => use(await make(request)),
  cart: async ({ request, session }, use) => use(await make(request)),
  order: async ({ request, cart }, use) => use(await make(request)),
});`;

const FILES = {
  // The top fixture stands for "the app", and tests reach the rest through it.
  'graph.spec.ts': `${GRAPH} for (let n = 0; n < ${TESTS}; n++) test('' + n, ({ order }) => {});`,
  'careful.spec.ts': `${GRAPH} for (let n = 0; n < ${TESTS}; n++) test('' + n, n % 2 ? ({ order }) => {} : ({ account }) => {});`,
  'bag.spec.ts': `${HEAD}
    const test = withBag(base, ({ request }) => ({ request, account: lazy(() => make(request)) }));
    const placeOrder = async ({ request }) => { for (const step of ['session', 'cart', 'order']) await make(request); };
    for (let n = 0; n < ${TESTS}; n++) test('' + n, async ({ ctx }) => { await ctx.account(); if (n % 2) await placeOrder(ctx); });`,
  'bare.spec.ts': `${HEAD} for (let n = 0; n < ${EMPTY_TESTS}; n++) base('' + n, () => {});`,
  'ctx.spec.ts': `${HEAD} const test = withBag(base, () => ({})); for (let n = 0; n < ${EMPTY_TESTS}; n++) test('' + n, ({ ctx }) => {});`,
  'import.spec.ts': `
    const { test } = require('@playwright/test');
    const start = performance.now();
    require('playwright-kiln/test');
    const ms = performance.now() - start;
    test('import', () => console.log('import took', ms));`,
};

export const bagsBenchmark: Benchmark = (rounds) =>
  withProject(FILES, async (project) => {
    const run = (name: string) => (): Promise<string> => project.playwright(`/${name}.spec.ts`, '--workers=1');
    const [graph, careful, bag, bare, ctx] = await race(['graph', 'careful', 'bag', 'bare', 'ctx'].map(run), rounds);
    if (!graph || !careful || !bag || !bare || !ctx) throw new Error('A contender is missing.');
    const imports: number[] = [];
    for (let round = 0; round < rounds * 3; round++)
      imports.push(Number(/import took (\S+)/.exec(await run('import')())?.[1]));
    const profile: ProfileResult = JSON.parse(await project.kiln('fixtures', 'graph.spec.ts', '--json'));
    const perTest = (ctx.median - bare.median) / EMPTY_TESTS;
    return [
      `${TESTS} API tests, half of which need one of four layers, 1 worker`,
      `  graph, all tests on its top fixture  ${graph.text}, profiled at ${profile.depth} layers and ${Math.round(profile.perTestMs)} ms a test`,
      `  graph, each naming what it needs     ${careful.text}`,
      `  bag                                  ${bag.text}`,
      `  ctx adds ${perTest.toFixed(2)} ms a test over ${EMPTY_TESTS} empty tests, ${against(perTest < 2, '2 ms')}`,
      `  importing playwright-kiln/test takes ${median(imports).toFixed(1)} ms in a worker, ${against(median(imports) < 30, '30 ms')}`,
    ].join('\n');
  });
