import { expect, test } from 'vitest';
import { secretsIn, secretsInEnvironment } from '../../../lib/secrets/find.js';
import { learn } from '../../../lib/secrets/known.js';
import { mask, masked } from '../../../lib/secrets/mask.js';

test.each([
  'GET https://shop.example/api/orders/42?page=2&sort=price_desc&from=2030-01-31#details',
  'http://127.0.0.1:3000/users/3f2c1a9e-77b1-4c0e-9d55-0a1b2c3d4e5f/notification-preferences',
  'GET /assets/index-D2LfBaSj.js',
  'Expected: "a ? b = c"',
  'http://localhost:3000?email=ann@example.com&status=PENDING&since=2030-01-31T09:30:00.123Z',
])('%s stays as it is', (text) => expect(mask(text)).toBe(text));

test.each([
  ['/verify?page=2&token=abc', '/verify?page=2&token=***'],
  ['https://x.example/cb#access_token=abc&state=q8Zr7LmX2pV0', 'https://x.example/cb#access_token=***&state=***'],
  ['/a?b=&token=abc&amp;key=abc&next=/c?sig=abc', '/a?b=&token=***&amp;key=***&next=/c?sig=***'],
  ['(http://x.example/reset/a8Kd92kfLq0Zp1xYt7Uq),', '(http://x.example/reset/***),'],
  ['at save (http://x.example/a.js?v=3f2a1c9e:10:5)', 'at save (http://x.example/a.js?v=***:10:5)'],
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

test('what only lies near a secret is none, and a command still selects its test', () => {
  const stored = { localStorage: [{ name: 'seen', value: '2030-01-31T09:30:00.123Z' }] };
  expect([...secretsIn(stored), ...secretsInEnvironment({ AUTH_DIR: 'tests/auth', SESSIONNAME: 'Console' })]).toEqual(
    [],
  );
  learn(['Zx81kfJq']);
  const { reproduce } = masked({
    reproduce: "npx kiln reproduce '--grep=/ a?token=1$/' '--late=request:GET /Zx81kfJq'",
  });
  expect(reproduce).toBe("npx kiln reproduce '--grep=/ a?token=1$/' '--late=request:GET /***'");
});

test('a secret that is JSON or one word is found, and a password field teaches only its own text', () => {
  learn(secretsInEnvironment({ CLOUD_CREDENTIALS: '{"type":"service","d":"Yw70jeIp"}', DB_PASSWORD: 'sunshine' }));
  mask('locator resolved to <input type="password" value="Typed-0"/> <input value="Submit">\n  - fill("Typed-1")');
  expect(masked({ summary: `Submit "sunshine" as service Yw70jeIp, Typed-0, Typed-1` }).summary).toBe(
    'Submit "***" as service ***, ***, ***',
  );
});

test('an attachment that is not UTF-8 keeps its bytes', () => {
  const body = Buffer.from([0x50, 0x4b, 0xff, 0xfe]).toString('base64');
  const attachments = ['text/plain', 'application/vnd.openxmlformats'].map((contentType) => ({ contentType, body }));
  expect(masked(attachments)).toEqual(attachments);
});
