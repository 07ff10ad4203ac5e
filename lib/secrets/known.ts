// The secrets that this process has met. All calls share them: to mask one call's secret in another's report does no harm.
import { addTo } from '../add-to.js';
import { isPlain } from './find.js';

export const STARS = '***';
/** A long-lived host forgets the oldest. */
const MAX_SECRETS = 50_000;
/** Secrets are looked up by this many of their first characters. */
const KEY_LENGTH = 4;
/** A secret that was cut off after this many characters is still one. */
const TELLING_LENGTH = 16;
const WORD = /^([a-z]{1,12}|\d{1,6})$/;

const secrets = new Set<string>();
let index: { byStart: Map<string, string[]>; firsts: Set<number> } | undefined;

/** Returns those that are new. */
export function learn(values: string[]): string[] {
  const added = [...new Set(values)].filter((value) => value.length >= KEY_LENGTH && !secrets.has(value));
  for (const value of added) secrets.add(value);
  for (const oldest of secrets) if (secrets.size <= MAX_SECRETS || !secrets.delete(oldest)) break;
  if (added.length > 0) index = undefined;
  return added;
}

/** In one pass, however many there are. A secret that is one plain word goes where it stands alone: in quotes, or `withWords` anywhere. */
export function withoutKnownSecrets(text: string, { withWords }: { withWords: boolean }): string {
  index ??= indexOfSecrets();
  const { byStart, firsts } = index;
  let [masked, from] = ['', 0];
  for (let at = 0; at < text.length; at++) {
    const candidates = firsts.has(text.charCodeAt(at)) && byStart.get(text.slice(at, at + KEY_LENGTH));
    if (!candidates) continue;
    const lengthOf = (secret: string): number =>
      WORD.test(secret)
        ? Number((withWords || /['"]/.test(text[at - 1] ?? '')) && isWordAt(text, at, secret)) * secret.length
        : sharedLength(text, at, secret);
    const length = candidates.reduce((longest, secret) => Math.max(longest, lengthOf(secret)), 0);
    if (length === 0) continue;
    masked += text.slice(from, at) + STARS;
    from = at + length;
    at = from - 1;
  }
  return masked + text.slice(from);
}

function indexOfSecrets(): NonNullable<typeof index> {
  const byStart = new Map<string, string[]>();
  for (const secret of secrets) {
    const inForm = new URLSearchParams({ _: secret }).toString().slice(2);
    for (const spelling of new Set([secret, JSON.stringify(secret).slice(1, -1), inForm, inUrl(secret)]))
      addTo(byStart, spelling.slice(0, KEY_LENGTH), spelling);
  }
  return { byStart, firsts: new Set([...byStart.keys()].map((start) => start.charCodeAt(0))) };
}

function inUrl(secret: string): string {
  // It throws for half of a surrogate pair.
  return /\p{Surrogate}/u.test(secret) ? secret : encodeURIComponent(secret);
}

function sharedLength(text: string, at: number, secret: string): number {
  let length = 0;
  while (length < secret.length && text[at + length] === secret[length]) length++;
  // Other values may begin with the same words.
  const isCut =
    length >= TELLING_LENGTH &&
    (!isPlain(secret.slice(0, length)) || /^(…|\.{3})/.test(text.slice(at + length, at + length + 3)));
  return length === secret.length || isCut ? length : 0;
}

function isWordAt(text: string, at: number, word: string): boolean {
  const [before, after] = [text[at - 1] ?? '', text.slice(at + word.length, at + word.length + 2)];
  return text.startsWith(word, at) && !/[\w-]/.test(before) && !/^([\w-]|[./]\w)/.test(after);
}
