// The app of the corpus: a few pages, each with one habit that real apps have.
const { createServer } = require('node:http');

const sortSome = () => Array.from({ length: 20000 }, (_, n) => (n * 7919) % 10007).sort((a, b) => a - b);

/** At its quickest on this machine, so that the same slowdown fails a test on a fast one and on a slow one. */
const SLICE_MS = Math.min(
  ...Array.from({ length: 10 }, () => {
    const start = performance.now();
    sortSome();
    return performance.now() - start;
  }),
);

const TOOLS = `
const $ = (selector) => document.querySelector(selector);
const get = (url, options) => fetch(url, options).then((response) => response.json());
// As much work as takes this long at full speed, in slices between which the page responds.
async function work(ms) {
  for (let slice = 0; slice < ms / ${SLICE_MS}; slice++) {
    (${sortSome})();
    await new Promise((resolve) => { const { port1, port2 } = new MessageChannel(); port1.onmessage = resolve; port2.postMessage(0); });
  }
}`;

/** @type {Record<string, [body: string, script: string]>} */
const PAGES = {
  '/products': [
    '<ul></ul>',
    `get('/api/products').then((all) => { $('ul').innerHTML = all.map((name) => '<li>' + name).join(''); });`,
  ],
  '/total': [
    '<output></output>',
    `let symbol = '?'; get('/api/user').then((user) => { symbol = user.symbol; }); get('/api/total').then((total) => { $('output').value = symbol + total; });`,
  ],
  '/note': [
    '<output></output><button>Save</button>',
    `const url = '/api/store/' + location.hash.slice(1); get(url).then((text) => { $('output').value = text ?? 'empty'; });
    $('button').onclick = () => fetch(url, { method: 'PUT', body: '"saved"' });`,
  ],
  '/profile': [
    '<input aria-label="Name"><button>Save</button><output></output>',
    `get('/api/user').then((user) => { $('input').value = user.name; }); $('button').onclick = () => { $('output').value = $('input').value; };`,
  ],
  '/menu': [
    '<button>Menu</button><nav hidden>Orders</nav>',
    `work(120).then(() => { $('button').onclick = () => { $('nav').hidden = false; }; });`,
  ],
  '/table': [
    '<button>Sort</button><output></output>',
    `$('button').onclick = () => work(150).then(() => { $('output').value = 'sorted'; });`,
  ],
  '/order': [
    '<time></time><output></output>',
    `$('time').textContent = new Date('2026-03-01T09:00Z').toLocaleDateString(); $('output').value = (1234.5).toLocaleString();`,
  ],
  '/feed': [
    '<output></output>',
    `(async () => { for (let n = 1; n <= 3; n++) { await get('/api/products'); $('output').value = n; } })();`,
  ],
  '/banner': [
    '<h1></h1>',
    `get('/api/store/' + location.hash.slice(1)).then((text) => { $('h1').textContent = text ?? 'Welcome'; });`,
  ],
};

/** @type {Map<string, unknown>} */
const store = new Map();

/** @type {Record<string, () => unknown>} */
const API = {
  '/api/products': () => ['Mug', 'Plate', 'Vase'],
  '/api/user': () => ({ name: 'Ada', symbol: '€' }),
  '/api/total': () => new Promise((resolve) => setTimeout(resolve, 80, 20)),
  '/api/offers': () => (Math.random() < 0.2 ? ['Vase', 'Mug'] : ['Mug', 'Vase']),
};

createServer(async (request, response) => {
  const { url = '/', method } = request;
  const [body, script] = PAGES[url] ?? ['', ''];
  if (!url.startsWith('/api/')) {
    response.setHeader('content-type', 'text/html; charset=utf-8').end(`${body}<script>${TOOLS}\n${script}</script>`);
    return;
  }
  const sent = method === 'GET' ? '' : Buffer.concat(await request.toArray().catch(() => [])).toString();
  if (method === 'PUT' && sent) store.set(url, JSON.parse(sent));
  if (method === 'POST') store.set(url, Number(store.get(url) ?? 0) + 1);
  response.end(JSON.stringify((await API[url]?.()) ?? store.get(url) ?? null));
}).listen(Number(process.argv[2]), '127.0.0.1');
