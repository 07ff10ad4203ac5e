// A race by what stays the same when lines move and the application is built again.
import type { Place, Race } from '../results/race-result.js';
import type { RaceKind } from '../stress/suspect.js';

/** A margin moves with the machine's load, so it has shrunk only if it is less than half, and by this much. */
const CLEAR_SHRINK_MS = 50;
/** As in `index-B2x_9fQa.js` and `main.3f2a1c9e.js`. A word of small letters is no hash. */
const BUILD_HASH =
  /(?<=[-./])(?=[\w-]{0,7}[A-Z\d_])(?:[\w-]{8}|[\da-f]{9,})(?=(\.chunk|\.min)?\.(m?js|css|woff2?|svg|png|jpe?g|webp|wasm)\b)/g;

export interface KnownRace {
  kind: RaceKind;
  /** A request or an event, or a file and the text of a line. */
  late: string;
  /** The text of the line that fails. */
  failed?: string;
  marginMs: number;
}

export function knownRaceOf({ kind, late, failed, marginMs }: Race): KnownRace {
  const quote = ({ file, source }: Place): string | undefined => source && `${file}: ${plain(source)}`;
  const line = [late, late.caller ?? {}].flatMap((place) => quote(place) ?? []).join(' from ');
  const name = late.name.replace(/(:\d+){1,2}(?= #\d+$|$)/, '').replace(BUILD_HASH, '*');
  return { kind, late: line || name, ...(failed.source && { failed: plain(failed.source) }), marginMs };
}

export function identityOf({ kind, late, failed }: KnownRace): string {
  return JSON.stringify([kind, late, failed ?? '']).normalize();
}

/**
 * Marks those of a test's races that are among `known` as older. Each of those stands for one race, and for none that the test
 * loses with no delay or by a clearly smaller margin. `unmatched` are the known ones that excuse nothing.
 */
export function markOlder<Known extends KnownRace>(
  races: Race[],
  known: Known[],
  olderBy: NonNullable<Race['olderBy']>,
): { races: Race[]; unmatched: Known[] } {
  const unmatched = known.toSorted((a, b) => a.marginMs - b.marginMs);
  const mark = (race: Race): Race => {
    const same = unmatched.find((each) => identityOf(each) === identityOf(knownRaceOf(race)));
    if (!same || race.cured || race.older) return race;
    if (race.marginMs < same.marginMs / 2 && same.marginMs - race.marginMs >= CLEAR_SHRINK_MS) {
      const before = olderBy === 'base' ? 'The base has this race too, but' : 'This race was accepted, but';
      return { ...race, advice: [`${before} with a margin of ${same.marginMs} ms.`, ...race.advice] };
    }
    unmatched.splice(unmatched.indexOf(same), 1);
    return { ...race, older: true, olderBy };
  };
  return { races: races.map(mark), unmatched };
}

function plain(source: string): string {
  return source.trim().replace(/\s+/g, ' ');
}
