// The one step through which everything goes that Kiln writes to a file or an annotation, or that its command prints.
import { isUtf8 } from 'node:buffer';
import { isPlain, SECRET_NAME } from './find.js';
import { learn, STARS, withoutKnownSecrets } from './known.js';

/** These name a test, a file or a state, and other tools go by them. A patch is the user's own source, and has to apply. */
const KEPT = new Set(
  `id project file title titlePath path patch kind status expectedStatus verdict outcome cause contentType startTime startedAt commit`.split(
    ' ',
  ),
);
/** A command has to select its test, so only what it passes on to that test is masked. */
const COMMANDS = new Set(['reproduce', 'accept']);
const PASSED_ON = /(?<=')--(late|delay|worker-env)=[^']*|--(late|delay|worker-env)=\S*| -- .*/g;
/** These are a test's own words, and not Kiln's. */
const FOREIGN = new Set(['message', 'stack', 'snippet', 'stdout', 'stderr']);
const TEXT_TYPE = /^text\/|[/+](json|xml)\b/;

const JWT = /(?<![\w-])eyJ[\w-]{8,}\.[\w-]{4,}\.[\w-]*/g;
const USER_INFO = /(?<=:\/\/)[^\s/@?#]{1,500}(?=@)/g;
/** Its value ends before the line and column of a stack's frame. */
const PARAMETER = /(?<=\S[?&#]|&amp;)([\w.%[\]-]{1,100})=((?:(?!:\d+:\d+\)?$)[^\s&#?"'`<>\\])+)/gm;
const URL_PATH = /(?<=:\/\/[^\s/]{1,300})\/[^\s?"'`<>]*/g;
const UUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i;
/** As Playwright's log of a request has them. */
const HEADER = /^([ \t]*- )([\w-]{1,100})(: )(.+)$/gm;
const PASSWORD_FIELD = /<input[^>]{0,500}type="password"[^>]{0,500}/g;
const IN_FIELD = /\bvalue="(.+?)"/g;
const TYPED = /\b(?:fill|type|pressSequentially)\("(.+?)"/g;
const COMPARED = /((?:Expected|Received)(?: string)?: +|unexpected value )"(.+?)"/g;

export function mask(text: string, { isForeign = true } = {}): string {
  return withoutKnownSecrets(isForeign ? withoutPasswords(text) : text, { withWords: isForeign })
    .replace(JWT, STARS)
    .replace(USER_INFO, STARS)
    .replace(HEADER, (whole, dash, name, colon) =>
      isForeign && SECRET_NAME.test(name) ? dash + name + colon + STARS : whole,
    )
    .replace(PARAMETER, (whole, name, value) => (isHarmless(name, value) ? whole : `${name}=${STARS}`))
    .replace(URL_PATH, (path) => path.replace(/(?<=[/#])[\w-]{16,}(?![\w-]|\.\w)/g, maskRandomPart));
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

/** Bytes that are not UTF-8 stay as they are. */
export function maskBytes(bytes: Buffer): Buffer {
  return isUtf8(bytes) ? Buffer.from(mask(bytes.toString())) : bytes;
}

/** For an error of a call to a password field, which Playwright quotes. */
function withoutPasswords(text: string): string {
  const fields = text.match(PASSWORD_FIELD)?.join();
  if (!fields) return text;
  learn([...fields.matchAll(IN_FIELD), ...text.matchAll(TYPED)].map(([, typed = '']) => typed));
  return text.includes('toHaveValue') ? text.replace(COMPARED, `$1"${STARS}"`) : text;
}

function maskFields(holder: unknown, holderKey: string): void {
  if (typeof holder !== 'object' || holder === null) return;
  const { contentType = '' }: { contentType?: string } = holder;
  for (const [own, value] of Object.entries(holder)) {
    const key = Array.isArray(holder) ? holderKey : own;
    if (KEPT.has(key)) continue;
    if (typeof value !== 'string') maskFields(value, key);
    else if (COMMANDS.has(key))
      Reflect.set(
        holder,
        own,
        value.replace(PASSED_ON, (part) => mask(part, { isForeign: false })),
      );
    else if (key !== 'body') Reflect.set(holder, own, mask(value, { isForeign: FOREIGN.has(key) }));
    else if (isText(contentType)) Reflect.set(holder, own, maskBytes(Buffer.from(value, 'base64')).toString('base64'));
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
