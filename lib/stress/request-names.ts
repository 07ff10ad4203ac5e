// A request's name is the same in every run, as `GET /orders/* #2`. It has nothing that varies between runs.
import { escapeRegExp } from '../text/escape.js';
import type { Stress } from './stress.js';
import { numbered, thingOf } from './thing.js';
import type { Moment, Timeline } from './trace.js';

/** Later requests to one address share a name, so that polling does not make thousands. */
const MAX_OCCURRENCE = 200;
const MAX_ADDRESS = 200;
/** Such a part has a single star from the first run on. */
const ID = /^\d+$|^(?=.*\d)[\w-]{8,}$/;
/** As `ipv4-pools` is. */
const WORDS = /^[a-z]+(\d{1,3}[a-z]*)?([-_][a-z]+(\d{1,3}[a-z]*)?)*$/i;
/** It stands for any text in one part of a path. So do the three stars of a secret that was masked. */
const ANY = '**';

/** Names the requests of one attempt. */
export class RequestNames {
  readonly #counts = new Map<string, number>();
  readonly #patterns: [address: string, pattern: RegExp][];

  constructor(stress?: Stress) {
    const addresses = [...(stress?.varying ?? []), ...namedIn(stress).map(withoutNumber)];
    this.#patterns = addresses.filter((each) => each.includes(ANY)).map((each) => [each, patternOf(each)]);
  }

  add(method: string, url: string): Pick<Moment, 'name' | 'exactName'> {
    const [own, exact] = [addressOf(url), addressOf(url, WORDS)].map((path) =>
      `${method} ${path}`.slice(0, MAX_ADDRESS),
    );
    const varying = this.#patterns.find(([, pattern]) => pattern.test(own ?? ''))?.[0];
    const address = varying ?? own ?? '';
    const count = Math.min(MAX_OCCURRENCE, (this.#counts.get(address) ?? 0) + 1);
    this.#counts.set(address, count);
    const name = numbered(address, count);
    return varying || !exact || exact === own ? { name } : { name, exactName: numbered(exact, count) };
  }
}

/** The path of a URL, with a star for each id but those that are `kept`. */
export function addressOf(url: string, kept?: RegExp): string {
  const parts = (URL.canParse(url) ? new URL(url).pathname : '').split('/');
  return parts.map((part) => (ID.test(part) && !kept?.test(part) ? '*' : part)).join('/');
}

export function withoutNumber(name: string): string {
  return name.replace(/ #\d+$/, '');
}

/** Where each of two runs has a request that the other lacks, and the two are of one form: that form, as `GET /users/**`. */
export function varyingAddressesIn(first: Timeline, second: Timeline): string[] {
  const unpaired = requestsOnlyIn(second, first);
  const forms = requestsOnlyIn(first, second).flatMap(({ parts, detail }) => {
    const differences = (other: Address): number => parts.filter((part, at) => part !== other.parts[at]).length;
    const [twin] = unpaired
      .filter((other) => other.detail === detail && other.parts.length === parts.length && other.parts[0] === parts[0])
      .sort((a, b) => differences(a) - differences(b));
    // With more, they are more likely two requests that each come only at times.
    if (!twin || differences(twin) > Math.max(1, parts.length / 2)) return [];
    unpaired.splice(unpaired.indexOf(twin), 1);
    return [parts.map((part, at) => (part === twin.parts[at] ? part : ANY)).join('/')];
  });
  return [...new Set(forms)];
}

/** The first part is the method. */
type Address = Pick<Moment, 'detail'> & { parts: string[] };

function requestsOnlyIn(own: Timeline, other: Timeline): Address[] {
  const addressesIn = ({ moments }: Timeline): Map<string, Moment> =>
    new Map(moments.filter(({ kind }) => kind === 'request').map((each) => [withoutNumber(each.name), each]));
  const others = addressesIn(other);
  return [...addressesIn(own)].flatMap(([address, { detail }]) =>
    others.has(address) ? [] : [{ parts: address.split('/'), detail }],
  );
}

function namedIn(stress: Stress | undefined): string[] {
  if (stress?.condition === 'race') return stress.late.flatMap((entry) => thingOf(entry)?.name ?? []);
  return stress && 'requests' in stress ? stress.requests : [];
}

function patternOf(address: string): RegExp {
  return new RegExp(
    `^${address
      .split(/\*{2,}/)
      .map(escapeRegExp)
      .join('[^/]+')}$`,
  );
}
