import { type FoundRace, failedLineOf, shownThingOf } from '../../races/found-race.js';
import { failureOf } from '../../results/attempt.js';
import { firstLine } from '../../results/error-signature.js';
import type { Place, Race } from '../../results/race-result.js';
import { describeThing, familyOf, idOf, placeIn } from '../../stress/thing.js';
import { type Moment, NO_TIMELINE, type Timeline } from '../../stress/trace.js';
import { escapeRegExp } from '../../text/escape.js';

const SHOWN_STEPS = 16;
const SHOWN_MOMENTS = 10;

type Line = { file: string; line: number };

export interface Sources {
  /** That of the test. */
  specFile: string;
  quote(at: Line): string | undefined;
  /** What a `Place` has as `within`. */
  locate(at: Line): string | undefined;
}

/** A proved race, as a result gives it. */
export function describeRace(
  found: FoundRace,
  { advice, reproduce }: Pick<Race, 'advice' | 'reproduce'>,
  { specFile, quote, locate }: Sources,
): Race {
  const { marginMs, delayMs, schedule, others, step, cures, delayed, undelayed } = found;
  const [{ kind, name }, [line, caller]] = [shownThingOf(found), found.lines];
  const { message, stack = '' } = failureOf(found.failing.attempt);
  const located = (at: Line): Place => {
    const within = locate(at);
    return { ...at, ...(within && { within }) };
  };
  const quoted = (at: Line | undefined): Place => {
    const source = at && quote(at);
    return { ...(at && located({ file: at.file, line: at.line })), ...(source && { source }) };
  };
  const [failedAt, inSpec] = [failedLineOf(found), lastLineIn(specFile, stack)];
  const isInHelper = inSpec && (inSpec.file !== failedAt?.file || inSpec.line !== failedAt.line);
  const exactName = exactNameOf(found);
  const failing = found.failing.trace ?? NO_TIMELINE;
  const lateAt = familyOf(kind) === 'test' ? quoted(placeIn(name)) : kind === 'request' ? {} : placeIn(name);
  return {
    kind,
    summary: summaryOf(found),
    late: {
      name,
      ...(exactName && { exactName }),
      ...lateAt,
      ...(line && located(line)),
      ...(caller && { caller: located(caller) }),
    },
    ...(others.length > 0 && { alsoLate: others.map(idOf) }),
    ...(step && {
      step: {
        name: step.name,
        call: step.call,
        ...quoted(placeIn(step.name)),
        ...(step.caller && { caller: quoted(placeIn(step.caller)) }),
      },
    }),
    failed: { message: headlineOf(message), ...quoted(failedAt), ...(isInHelper && { caller: quoted(inSpec) }) },
    marginMs,
    delayMs,
    ...(schedule && { schedule }),
    ...(cures && { cured: true }),
    delayed,
    undelayed,
    advice,
    reproduce,
    timeline: { passing: around(found, found.passing.trace ?? NO_TIMELINE), failing: around(found, failing) },
  };
}

/** An action that times out says what kept it only in its log. */
function headlineOf(message: string): string {
  const obstacle = [...message.matchAll(/- (.* intercepts pointer events|element is (?:not|outside) .*)$/gm)].at(
    -1,
  )?.[1];
  return obstacle ? `${firstLine(message)} ${obstacle}` : firstLine(message);
}

function lastLineIn(file: string, stack: string): Line | undefined {
  const frames = stack.replaceAll('\\', '/').matchAll(new RegExp(`/${escapeRegExp(file)}:(\\d+):\\d+\\)?$`, 'gm'));
  const line = [...frames].at(-1)?.[1];
  return line ? { file, line: Number(line) } : undefined;
}

function exactNameOf(found: FoundRace): string | undefined {
  const [passing, failing] = [found.passing, found.failing].map(
    ({ trace }) => trace?.moments.find((moment) => idOf(moment) === idOf(found))?.exactName,
  );
  return passing === failing ? passing : undefined;
}

function summaryOf(found: FoundRace): string {
  const { kind, name, cures, marginMs, delayMs, undelayed } = found;
  const ms = cures ? `up to ${delayMs}` : marginMs;
  const where = { afterAction: 'after', beforeRead: 'before', insideAction: 'between two keys of' };
  const cause =
    kind === 'afterAction' || kind === 'beforeRead' || kind === 'insideAction'
      ? `the test pauses for ${ms} ms ${where[kind]} ${name}`
      : `${describeThing(shownThingOf(found))} comes ${ms} ms late`;
  const also =
    found.others.length > 0 ? ` It also takes a delay on ${found.others.map(describeThing).join(' and ')}.` : '';
  const changed = found.changed ? ` ${partOf(found.changed, found)} That code has changed.` : '';
  return cures
    ? `It failed ${undelayed.failures} of ${undelayed.runs} runs as it is, and passes when ${cause}.${also}${changed}`
    : `It fails when ${cause}.${also}${changed}`;
}

function partOf({ kind, name, lines = [] }: Moment, race: FoundRace): string {
  const shown = shownThingOf({ kind, name, lines });
  if (kind !== 'request') return `In that time, ${describeThing(shown)} comes due.`;
  return race.kind === 'request'
    ? `It is asked for at ${shown.name}.`
    : `In that time comes the answer to ${name}, which is asked for at ${shown.name}.`;
}

/** The part of a timeline that is nearest to the late thing. The test's pauses show only where they were taken. */
function around(found: FoundRace, { steps, moments }: Timeline): Timeline {
  const own = moments.filter((moment) => idOf(moment) === idOf(found));
  const centre = own[found.occurrence] ?? own.find(({ lateMs }) => lateMs > 0) ?? own[0] ?? steps.at(-1);
  const nearest = <Item extends { atMs: number }>(items: Item[], count: number): Item[] => {
    const distance = ({ atMs }: Item): number => Math.abs(atMs - (centre?.atMs ?? 0));
    return items.toSorted((a, b) => distance(a) - distance(b)).slice(0, count);
  };
  const isShown = ({ kind, lateMs }: Moment): boolean => lateMs > 0 || familyOf(kind) !== 'test';
  const others = moments.filter((moment) => !own.includes(moment));
  const named = own.map((moment) => ({ ...moment, ...shownThingOf(found) }));
  const shown = [named, others].flatMap((some) => nearest(some.filter(isShown), SHOWN_MOMENTS));
  const byTime = (a: { atMs: number }, b: { atMs: number }): number => a.atMs - b.atMs;
  return { steps: nearest(steps, SHOWN_STEPS).sort(byTime), moments: shown.sort(byTime) };
}
