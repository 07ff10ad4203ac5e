// For a test that fails by itself: a seed under which it always does, and the place whose number decides.
import { failureOf } from '../../results/attempt.js';
import type { Seed } from '../../stress/pins.js';
import { failed, failureShareOf, type Method, type Run, signatureOf } from '../log.js';
import { failsAsReported } from '../reported.js';
import { runOnce } from '../runs.js';
import type { Study } from '../study.js';
import { tryOut } from '../try-out.js';

const MAX_SEEDS = 60;
/** As many seeds are tried as would have this many failures, at the rate that the test has shown. */
const EXPECTED_FAILURES = 4;
const MAX_PLACES = 12;

/** Only the deciding place keeps the seed, so a value that has to be unique is another in every run. */
export function* seeds(study: Study): Method {
  const { log } = study;
  const hasFailed = log.controls.some((run) => failsAsReported(run, study.reported));
  if (!hasFailed || log.runs.some(({ trial }) => trial.variation.seed)) return;
  const found = yield* findSeeds(study);
  if (!found) return;
  const { failing, passing, places } = found;
  function* isProved(at: string[]): Method<boolean> {
    const result = yield* tryOut(study, {
      cause: 'random',
      parts: ['seed'],
      variationOf: () => ({ seed: { value: failing, at } }),
      placeboOf: () => ({ seed: { value: passing, at } }),
      nameOf: () => `with the seed ${failing} at ${at.join(', ')}`,
    });
    return result.is === 'proved';
  }
  const repeatable: string[] = [];
  for (const place of places.slice(-MAX_PLACES).reverse()) {
    const { outcome } = yield* runWith(study, { value: failing, at: [place] });
    if (outcome === 'failsAsUsual' && (yield* isProved([place]))) return;
    if (outcome !== 'failsOtherwise') repeatable.push(place);
  }
  if (repeatable.length > 1) yield* isProved(repeatable);
}

function* findSeeds(study: Study): Method<{ failing: number; passing: number; places: string[] } | undefined> {
  const { controls } = study.log;
  const rate = failureShareOf(controls);
  const tries = Math.min(MAX_SEEDS, EXPECTED_FAILURES / Math.min(rate, 1 - rate));
  // Not the seeds of an earlier diagnosis, whose unique values a database may still have.
  const first = Date.parse(controls[0]?.attempt.startTime ?? '') % 1_000_000;
  let [failing, passing, places]: [number | undefined, number | undefined, string[]] = [undefined, undefined, []];
  for (let value = first; value < first + tries; value++) {
    const { run, outcome } = yield* runWith(study, { value });
    const draws = run.pinsUsed?.draws ?? [];
    if (draws.length === 0 && outcome === 'passes') return undefined;
    if (outcome === 'passes') passing = value;
    if (outcome === 'failsAsUsual') [failing, places] = [value, draws.map(({ place }) => place)];
    if (failing !== undefined && passing !== undefined) return { failing, passing, places };
  }
  return undefined;
}

/** A failure at another line than the test's own is put down to the seed, as when a value comes twice. */
function* runWith(
  study: Study,
  seed: Seed,
): Method<{ run: Run; outcome: 'passes' | 'failsAsUsual' | 'failsOtherwise' }> {
  const label = { cause: 'random', name: seed.at ? 'with a seed at one place' : 'with some seeds' } as const;
  const run = yield* runOnce(study, {
    phase: seed.at ? 'narrow' : 'screen',
    side: 'treated',
    label,
    variation: { seed },
  });
  if (!failed(run)) return { run, outcome: 'passes' };
  const isUsual = study.log.controls.some(
    (control) => failsAsReported(control, study.reported) && lineOf(control) === lineOf(run),
  );
  if (!isUsual) yield { kind: 'setAside', runs: [run] };
  return { run, outcome: isUsual ? 'failsAsUsual' : 'failsOtherwise' };
}

/** Its message may quote the random value. */
function lineOf(run: Run): string {
  const { location } = failureOf(run.attempt);
  return location ? `${location.file}:${location.line}` : signatureOf(run);
}
