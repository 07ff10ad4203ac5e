// The application of the differential check, and the ways in which `BUG` breaks it.

/** `PAGE` has what each does. */
export const BUGS = [
  'a wrong value',
  'a value with one more space',
  'no value',
  'a late duplicate',
  'a late alert',
  'a late exception',
  'a brief alert',
] as const;
export type Bug = (typeof BUGS)[number];

export const SLEEP_MS = 150;
export const MARGIN_MS = 500;
/** Longer than an alert is brief, so that a retry would wait one out. */
export const EXPECT_MS = 2000;

/**
 * `#add` and `#more` put a mug into the cart, and `#none` rightly does nothing. After `#close`, no mug that is still on its way goes in.
 * What is late comes 400 ms after the click,
 * or when a sleep ends if that is sooner. What is brief goes a second after that. So no machine's speed decides a pair.
 */
const PAGE = `<button id="add">Add</button><button id="more">More</button><button id="none">None</button><button id="close">Close</button>
<p id="state">Empty</p><ul></ul><input id="sum" value="0"><b hidden>Thanks</b><div id="notices"></div>
<script>
const BUG = '$BUG';
const notice = (role) => notices.appendChild(Object.assign(document.createElement('i'), { role, textContent: role }));
let mugs = 0;
function show(change) {
  mugs += change;
  const odd = { 'a wrong value': '!', 'a value with one more space': ' ' }[BUG] ?? '';
  const count = mugs && BUG === 'a wrong value' ? mugs + 2 : mugs;
  document.querySelector('ul').innerHTML = ('<li>Mug' + odd + '</li>').repeat(count);
  state.textContent = mugs ? count + ' in the cart' + odd : 'Empty';
  sum.value = mugs ? count * 9 + odd : '0';
  if (mugs) state.dataset.order = 'ord-' + count + odd;
  else delete state.dataset.order;
  document.querySelector('b').hidden = !mugs;
  if (change > 0) console.info('added');
}
let late = () => {};
let done = Promise.resolve();
let isClosed = false;
document.onclick = ({ target }) => {
  if (target.id === 'close') return void (isClosed = true);
  const adds = target.id !== 'none';
  const busy = notice('status');
  done = new Promise((resolve) => setTimeout(() => {
    busy.remove();
    if (adds && !isClosed && BUG !== 'no value') show(1);
    resolve();
  }));
  if (!BUG) return;
  const alert = BUG === 'a brief alert' && notice('alert');
  if (alert && !adds) show(1);
  late = () => {
    late = () => {};
    if (BUG === 'a late duplicate') show(1);
    if (BUG === 'a late alert') notice('alert');
    if (BUG === 'a late exception') reportError(new Error('Boom'));
    if (alert) setTimeout(() => (alert.remove(), adds || show(-1)), 1000);
  };
  setTimeout(() => late(), 400);
};
window.sleepEnds = () => done.then(() => late());
</script>`;

const FIXTURES = `import { test as base } from '@playwright/test';
export { expect } from '@playwright/test';
export const test = base.extend({
  page: async ({ page }, use) => {
    const sleep = page.waitForTimeout.bind(page);
    if (process.env.BUG) page.waitForTimeout = (ms) => sleep(ms).then(() => page.evaluate('sleepEnds()'));
    await use(page);
  },
});
`;

const SERVER = `const page = ${JSON.stringify(PAGE)}.replace('$BUG', process.env.BUG ?? '');
require('node:http')
  .createServer((request, response) => response.setHeader('content-type', 'text/html').end(page))
  .listen(process.argv[2], '127.0.0.1');`;

export const SHOP_FILES = { 'server.js': SERVER, 'fixtures.ts': FIXTURES };
