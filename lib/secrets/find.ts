// Which values are secrets: by the name that they go by, and by where they stand.
import path from 'node:path';

export const SECRET_NAME =
  /token|secret|pass(?!e[dsn]|ing)|key(?!word|board)|credential|auth(?!or(?!iz))|cookie|bearer|jwt|signature|session|otp|(^|[_.-])(sid|sig|pat|pin|code|dsn|.+_pwd?|csrf|xsrf)$/i;
/** A shorter value, such as `true`, is no secret. */
const SHORTEST = 6;
const MAX_DEPTH = 6;
/** Of one part of a text such as `price_desc`, `2030-01-31` or `newArrivals`. */
const PLAIN_PART = /^(\d{0,13}|[A-Z]{1,16}|\d{1,2}[a-zA-Z]\d{0,2}|[A-Za-z][a-z]{0,15}([A-Z][a-z]{2,15}){0,4}\d{0,2})$/;
/** A whole URL, or one with a query or a fragment that goes by `baseURL`. */
const ADDRESS = /^([a-z][\w+]*:\/\/|[./][\w/.-]*[?#]\w+=)\S+$/i;
const ANY_BASE = 'http://localhost';
/** As in `AUTH_DIR` and `SESSIONNAME`: it tells about a secret, and is none. */
const ABOUT_A_SECRET = /(dir|path|file|folder|name|type|mode|method|provider|header|domain|host|scope|store)$/i;
const ISO_TIME = /\d{4}-\d\d-\d\dT[\d:.]+Z?/g;
const OF_PLAYWRIGHT = /^(PW|PLAYWRIGHT|TEST_(WORKER|PARALLEL)|KILN|NODE_|FORCE_COLOR|DEBUG)/;

/** It reads as words, numbers and dates do, and not as a random value. */
export function isPlain(text: string): boolean {
  return text
    .replace(ISO_TIME, '')
    .split(/[^a-zA-Z\d]/)
    .every((part) => PLAIN_PART.test(part));
}

/** Those with telling names, and any random value that is not in `before`, as those of a `.env` file are not. */
export function secretsInEnvironment(env: NodeJS.ProcessEnv, before = env): string[] {
  return Object.entries(env).flatMap(([name, value = '']) => {
    const isAdded = before[name] !== value && !OF_PLAYWRIGHT.test(name) && !isPlain(value);
    return secretsInText(value, isNamedAsSecret(name, value) || isAdded);
  });
}

/** In options, headers, cookies and bodies, at any depth. */
export function secretsIn(value: unknown, name = '', depth = 0): string[] {
  if (typeof value === 'string') return secretsInText(value, isNamedAsSecret(name, value));
  if (typeof value !== 'object' || value === null || ArrayBuffer.isView(value) || depth > MAX_DEPTH) return [];
  if (Array.isArray(value)) return value.flatMap((item) => secretsIn(item, name, depth + 1));
  // A header, a cookie, a field of a form or an item of storage.
  if ('name' in value && 'value' in value && typeof value.value === 'string') {
    const isStored = /^(cookies|localStorage)$/.test(name) && !isPlain(value.value);
    return secretsInText(value.value, isStored || isNamedAsSecret(String(value.name), value.value));
  }
  return Object.entries(value).flatMap(([key, inner]) => secretsIn(inner, key, depth + 1));
}

/** An address or a path stays readable, whatever its name, but for the password and the keys in it. */
export function secretsInText(text: string, isSecret: boolean): string[] {
  const isLong = ({ length }: string): boolean => length >= SHORTEST;
  if (ADDRESS.test(text) && URL.canParse(text, ANY_BASE)) {
    const { password, searchParams, hash, pathname } = new URL(text, ANY_BASE);
    const inQuery = [...searchParams, ...new URLSearchParams(hash.slice(1))].flatMap(([name, value]) =>
      SECRET_NAME.test(name) && !isPlain(value) ? [value] : [],
    );
    const inPath = isSecret ? pathname.split('/').filter((part) => !isPlain(part)) : [];
    return [password, ...inQuery, ...inPath].filter(isLong);
  }
  const json = /^[[{]/.test(text) && parsed(text);
  const leaves = isSecret && json ? Array.from(text.matchAll(/: ?"([^"\s]+)"/g), ([, leaf = '']) => leaf) : [];
  if (json) return [...secretsIn(json), ...leaves.flatMap((leaf) => (isPlain(leaf) ? [] : secretsInText(leaf, true)))];
  if (!isSecret || (path.isAbsolute(text) && isPlain(path.dirname(text)) && path.dirname(text).length > 3)) return [];
  // As in `Bearer abc` and `sid=abc; theme=dark`.
  const parts = text.split(/[\s;]+|(?<=\w)=(?=[^=])/).filter((part) => !isPlain(part));
  return [text, ...parts, ...(/^(?:Bearer|Basic|Token) (\S+)$/i.exec(text)?.slice(1) ?? [])].filter(isLong);
}

function isNamedAsSecret(name: string, value: string): boolean {
  return SECRET_NAME.test(name) && !(ABOUT_A_SECRET.test(name) && isPlain(value));
}

function parsed(json: string): unknown {
  try {
    return JSON.parse(json);
  } catch {
    return undefined;
  }
}
