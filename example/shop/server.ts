import { readFile } from 'node:fs/promises';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import path from 'node:path';
import { text } from 'node:stream/consumers';
import { applyCoupon, placeOrder, products, sessionOf, signIn, totalOf } from './store.js';

const FILES = new Map([
  ['/', { name: 'index.html', type: 'text/html' }],
  ['/app.js', { name: 'app.js', type: 'text/javascript' }],
]);

async function respond(request: IncomingMessage, response: ServerResponse): Promise<void> {
  const file = FILES.get(request.url ?? '');
  if (file) {
    response
      .setHeader('content-type', `${file.type}; charset=utf-8`)
      .end(await readFile(path.join(__dirname, 'public', file.name)));
    return;
  }
  const form = new URLSearchParams(await text(request));
  const field = (name: string): string => form.get(name) ?? '';
  let token = /session=([\w-]+)/.exec(request.headers.cookie ?? '')?.[1];
  let message = '';

  if (request.url === '/api/products')
    products.push({ id: field('id'), name: field('name'), cents: Number(field('cents')) });
  if (request.url === '/api/sign-in') {
    token = signIn(field('email'), field('password'));
    if (token) response.setHeader('set-cookie', `session=${token}; Path=/; HttpOnly`);
    else message = 'Wrong e-mail or password.';
  }
  const session = sessionOf(token ?? '');
  if (session && request.url === '/api/cart') session.items.push(...products.filter(({ id }) => id === field('id')));
  if (session && request.url === '/api/coupon') await applyCoupon(session, field('code'));
  if (session && request.url === '/api/checkout') message = `Thank you. Order ${placeOrder(session)} is on its way.`;

  const cart = session && { email: session.email, items: session.items, cents: totalOf(session) };
  response.setHeader('content-type', 'application/json').end(JSON.stringify({ products, cart, message }));
}

const server = createServer((request, response) => void respond(request, response)).listen(0, '127.0.0.1', () => {
  const address = server.address();
  if (typeof address === 'object') console.log(`The shop is open at http://127.0.0.1:${address?.port}`);
});
