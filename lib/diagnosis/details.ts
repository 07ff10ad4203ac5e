// What a log tells about a proved cause, beyond its variation.
import type { Log, Proof } from '../experiments/log.js';
import { failureOf } from '../results/attempt.js';
import type { Explanation } from '../results/diagnosis-result.js';
import { median } from '../statistics/median.js';

export type Details = Pick<Explanation, 'window' | 'seed' | 'room'>;

export function detailsOf(proof: Proof, log: Log): Details {
  const [window] = log.all('window');
  if (proof.label.cause === 'slow') return roomOf(proof, log);
  if (proof.label.cause === 'clock' && window) return { window: { from: window.from, to: window.to } };
  return seedOf(proof, log);
}

function seedOf({ variation, passing }: Proof, log: Log): Details {
  const other = passing.trial.variation.seed;
  if (!variation.seed || !other) return {};
  const draws = log.runs.flatMap(({ pinsUsed }) => pinsUsed?.draws ?? []);
  const drawnAt = (variation.seed.at ?? []).map((place) => {
    const [, file, line] = /^(.*?):(\d+)(?::\d+)?$/.exec(place) ?? [];
    const located = draws.find((draw) => draw.place === place && draw.lines)?.lines?.[0];
    return located ?? (file ? { file, line: Number(line) } : {});
  });
  return { seed: { failing: variation.seed.value, passing: other.value, drawnAt } };
}

/** Playwright tells the timeout that ran out in its error alone. */
function roomOf({ failing: { attempt } }: Proof, { controls, watched }: Log): Details {
  const said = attempt.errors.map(({ message }) => message).join('\n');
  const timeoutMs = Number(/(?:timeout(?: of|:)?|timed out)\s+(\d+)ms/i.exec(said)?.[1]);
  const { file, line } = failureOf(attempt).location ?? {};
  const isOfTest = attempt.status === 'timedOut';
  const steps = watched?.trace?.steps.filter(({ name }) => name === `${file}:${line}`) ?? [];
  const takesMs = isOfTest
    ? median(controls.map((run) => run.attempt.durationMs))
    : Math.max(0, ...steps.map(({ atMs, endMs = atMs }) => endMs - atMs));
  return timeoutMs && takesMs ? { room: { of: isOfTest ? 'test' : 'step', file, line, takesMs, timeoutMs } } : {};
}
