// The one step through which everything goes that Kiln writes to a file or an annotation, or that its command prints.
import { isPlain, SECRET_NAME } from './find.js';
import { learn, STARS, withoutKnownSecrets } from './known.js';

/** These name a test, a file or a state, and other tools go by them. A patch is the user's own source, and has to apply. */
const KEPT = new Set(
  'id project file title titlePath path patch kind status expectedStatus verdict outcome cause contentType'.split(' '),
);
/** These are a test's own words, and not Kiln's. */
const FOREIGN = new Set(['message', 'stack', 'snippet', 'stdout', 'stderr']);
const TEXT_TYPE = /^text\/|json|xml/;

const JWT = /\beyJ[\w-]{8,}\.[\w-]{4,}\.[\w-]*/g;
const USER_INFO = /(?<=:\/\/)[^\s/@]{1,500}(?=@)/g;
const PARAMETER = /(?<=[\w/*][?&#])([\w.%[\]-]{1,100})=([^\s&#"'`<>\\]+)/g;
const URL_PATH = /(?<=:\/\/[^\s/]{1,300})\/[^\s?"'`<>]*/g;
const UUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i;
/** As Playwright's log of a request has them. */
const HEADER = /^([ \t]*- )([\w-]{1,100})(: )(.+)$/gm;
const PASSWORD_FIELD = /<input[^>]{0,500}type="password"/;
const TYPED = /(?:\b(?:fill|type|pressSequentially)\(|value=|(?:Expected|Received)(?: string)?: +)"(.+?)"/g;

export function mask(text: string, { isForeign = true } = {}): string {
  if (isForeign && PASSWORD_FIELD.test(text)) learn(Array.from(text.matchAll(TYPED), ([, typed = '']) => typed));
  return withoutKnownSecrets(text, { withWords: isForeign })
    .replace(JWT, STARS)
    .replace(USER_INFO, STARS)
    .replace(HEADER, (whole, dash, name, colon) =>
      isForeign && SECRET_NAME.test(name) ? dash + name + colon + STARS : whole,
    )
    .replace(PARAMETER, (whole, name, value) => (isHarmless(name, value) ? whole : `${name}=${STARS}`))
    .replace(URL_PATH, (path) => path.replace(/(?<=[/#])[\w-]{16,}(?=$|[/#])/g, maskRandomPart));
}

/** A copy of a result, or of any other plain data. */
export function masked<Data>(data: Data): Data {
  const copy = structuredClone(data);
  maskFields(copy, '');
  return copy;
}

/** Whether an attachment of this type can be masked. A trace or a picture cannot. */
export function isText(contentType: string): boolean {
  return TEXT_TYPE.test(contentType);
}

function maskFields(holder: unknown, holderKey: string): void {
  if (typeof holder !== 'object' || holder === null) return;
  const { contentType = '' }: { contentType?: string } = holder;
  for (const [own, value] of Object.entries(holder)) {
    const key = Array.isArray(holder) ? holderKey : own;
    if (KEPT.has(key)) continue;
    if (typeof value !== 'string') maskFields(value, key);
    else if (key !== 'body') Reflect.set(holder, own, mask(value, { isForeign: FOREIGN.has(key) }));
    else if (isText(contentType))
      Reflect.set(holder, own, Buffer.from(mask(Buffer.from(value, 'base64').toString())).toString('base64'));
  }
}

function isHarmless(name: string, value: string): boolean {
  const decoded = new URLSearchParams(`_=${value}`).get('_') ?? value;
  // Code that builds a URL has no value yet.
  return value.startsWith('${') || (!SECRET_NAME.test(name) && (isPlain(decoded) || UUID.test(decoded)));
}

function maskRandomPart(part: string): string {
  return isPlain(part) || UUID.test(part) ? part : STARS;
}
