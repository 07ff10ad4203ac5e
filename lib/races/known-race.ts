// A race by what stays the same when lines move and the application is built again.
import type { Place, Race } from '../results/race-result.js';
import { mask } from '../secrets/mask.js';
import { withoutNumber } from '../stress/request-names.js';
import { familyOf, type RaceKind } from '../stress/thing.js';

/** A margin moves with the machine's load, so it has shrunk only if it is less than half, and by this much. */
const CLEAR_SHRINK_MS = 50;
/** As in `index-B2x_9fQa.js` and `main.3f2a1c9e.js`. It also takes some words for a hash, such as `Checkout`. */
const BUILD_HASH =
  /(?<=[-./])(?=[\w-]{0,7}[A-Z\d_])(?:[\w-]{8}|[\da-f]{9,})(?=(\.chunk|\.min)?\.(m?js|css|woff2?|svg|png|jpe?g|webp|wasm)\b)/g;
const WORDS = /^([A-Z][a-z]{2,})+\d?$|^[a-z]{3,}([A-Z_][a-z]{2,})+$/;

export interface KnownRace {
  kind: RaceKind;
  /** A request or an event, or a file and the text of a line. */
  late: string;
  /** What tells `late` from others that read the same: its function, or its name with fewer stars. */
  lateIn?: string;
  /** The text of the line that fails. */
  failed?: string;
  /** The same for that line. An entry without it goes by `late` and `failed` alone. */
  failedIn?: string;
  marginMs: number;
}

export function knownRaceOf({ kind, late, failed, marginMs }: Race): KnownRace {
  const quote = ({ file, source }: Place): string | undefined => source && `${file}: ${plain(source)}`;
  const places = [late, late.caller ?? {}];
  const line = places.flatMap((place) => quote(place) ?? []).join(' from ');
  // A line is committed already, and must read the same on a machine with other secrets.
  const name = withoutSecrets(withoutPosition(late.name)).replace(BUILD_HASH, '*');
  const exactName = withoutSecrets(withoutPosition(late.exactName ?? late.name)).replace(BUILD_HASH, (part) =>
    WORDS.test(part) ? part : '*',
  );
  const lateIn = line ? places.flatMap(({ within }) => within ?? []).join(' from ') : exactName !== name && exactName;
  const callers = failed.caller?.source ? [plain(failed.caller.source)] : [];
  return {
    kind,
    late: line || name,
    ...(lateIn && { lateIn }),
    ...(failed.source && { failed: plain(failed.source) }),
    failedIn: [failed.within ?? 'the test', ...callers].join(' from '),
    marginMs,
  };
}

export function identityOf({ kind, late, lateIn, failed, failedIn }: KnownRace): string {
  return JSON.stringify([kind, late, failed ?? '', lateIn ?? '', failedIn ?? '']).normalize();
}

export function standsFor(entry: KnownRace, race: KnownRace): boolean {
  const asExact = entry.failedIn === undefined ? { ...race, lateIn: entry.lateIn, failedIn: undefined } : race;
  // An entry may have been written with a secret in it, or with a number that the page's own work no longer has.
  const isNumbered = race.kind === 'request' || familyOf(race.kind) === 'test';
  return [entry.late, withoutSecrets(entry.late), ...(isNumbered ? [] : [withoutNumber(entry.late)])].some(
    (late) => identityOf({ ...entry, late }) === identityOf(asExact),
  );
}

/**
 * Marks those of a test's races that are among `known` as older. Each of those stands for one race, and for none that the test
 * loses with no delay or by a clearly smaller margin. `matched` has the race of each that excuses one.
 */
export function markOlder<Known extends KnownRace>(
  races: Race[],
  known: Known[],
): { races: Race[]; matched: Map<Known, KnownRace> } {
  const matched = new Map<Known, KnownRace>();
  const isLoose = ({ failedIn }: Known): number => Number(failedIn === undefined);
  const entries = known.toSorted((a, b) => isLoose(a) - isLoose(b) || a.marginMs - b.marginMs);
  const mark = ({ older: _older, olderBy: _olderBy, ...race }: Race): Race => {
    const own = knownRaceOf(race);
    const same = entries.find((entry) => !matched.has(entry) && standsFor(entry, own));
    if (!same || race.cured) return race;
    if (race.marginMs < same.marginMs / 2 && same.marginMs - race.marginMs >= CLEAR_SHRINK_MS)
      return { ...race, advice: [`This race was accepted, but with a margin of ${same.marginMs} ms.`, ...race.advice] };
    matched.set(same, own);
    return { ...race, older: true, olderBy: 'accepted' };
  };
  return { races: races.map(mark), matched };
}

function withoutSecrets(name: string): string {
  return mask(name, { isForeign: false });
}

function withoutPosition(name: string): string {
  return name.replace(/(:\d+){1,2}(?= #\d+$|$)/, '');
}

function plain(source: string): string {
  return source.trim().replace(/\s+/g, ' ');
}
