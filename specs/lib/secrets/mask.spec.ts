import { expect, test } from 'vitest';
import { secretsIn, secretsInEnvironment } from '../../../lib/secrets/find.js';
import { learn } from '../../../lib/secrets/known.js';
import { mask, masked } from '../../../lib/secrets/mask.js';

test.each([
  'GET https://shop.example/api/orders/42?page=2&sort=price_desc&from=2030-01-31#details',
  'http://127.0.0.1:3000/users/3f2c1a9e-77b1-4c0e-9d55-0a1b2c3d4e5f/notification-preferences',
  'GET /assets/index-D2LfBaSj.js',
  'Expected: "a ? b = c"',
])('%s stays as it is', (text) => expect(mask(text)).toBe(text));

test.each([
  ['/verify?page=2&token=abc', '/verify?page=2&token=***'],
  ['https://x.example/cb#access_token=abc&state=q8Zr7LmX2pV0', 'https://x.example/cb#access_token=***&state=***'],
  ['postgres://shop:hunter2@db/shop', 'postgres://***@db/shop'],
  ['https://x.example/reset/q8Zr7LmX2pV0a1B9c3/confirm', 'https://x.example/reset/***/confirm'],
  ['GET /share/eyJhbGciOiJIUzI1NiJ9.eyJzdWIiOiIxIn0.c2ln', 'GET /share/***'],
  ['  - authorization: Bearer abc\n  - accept: */*', '  - authorization: ***\n  - accept: */*'],
])('%s is masked by its shape', (text, clean) => expect(mask(text)).toBe(clean));

test('a known secret goes as it is, as JSON, in a URL, and cut short', () => {
  const secret = 'p@ss "w0rd"/and-much-more';
  learn(secretsInEnvironment({ E2E_PASSWORD: secret, AUTH_URL: 'https://id.example/login', USE_TOKEN: 'true' }));
  const spellings = [secret, JSON.stringify(secret).slice(1, -1), encodeURIComponent(secret), secret.slice(0, 18)];
  expect(spellings.map((text) => mask(`<${text}>`))).toEqual(Array(4).fill('<***>'));
  expect(mask('https://id.example/login is true')).toBe('https://id.example/login is true');
});

test('options give their secrets, and a result keeps the names that tools go by', () => {
  learn(secretsIn({ extraHTTPHeaders: { Authorization: 'Bearer k9Xw2Qz7' }, locale: 'en-GB-oxendict' }));
  const result = { title: 'k9Xw2Qz7', errors: [{ message: 'k9Xw2Qz7 in en-GB-oxendict' }] };
  expect(masked(result)).toEqual({ title: 'k9Xw2Qz7', errors: [{ message: '*** in en-GB-oxendict' }] });
  expect(result.errors[0].message).toContain('k9Xw2Qz7');
});
