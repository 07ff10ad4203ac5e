// A test's first run may leave data behind on which all its later runs pass, whatever is late.
import { failed, type Run } from '../experiments/log.js';
import { withoutNumber } from '../stress/request-names.js';
import {
  ACTION,
  isData,
  isWrite,
  LOADS_PAGE,
  type Moment,
  NO_TIMELINE,
  stepsThatOvertook,
  type TestStep,
  type Timeline,
  type Typed,
} from '../stress/trace.js';

/** A shorter wait may be the machine's. */
const LEAST_WAIT_MS = 200;
/** A check that retries may see a change this much later. */
const LONGEST_POLL_MS = 600;

/** The first, and two that agree with each other. */
export const RUNS_TO_SEE_LEFT_OVERS = 3;

export interface LeftOver {
  /** What shows it, as a sentence. */
  sign: string;
  /** Whether this run had the old data too. */
  isMetBy(run: Run): boolean;
}

export function leftOverIn(runs: readonly Run[]): LeftOver | undefined {
  const plain = runs.filter(({ trace }) => trace?.typed);
  return (
    textThatWasThere(plain) ??
    answerThatHasChanged(plain) ??
    checkThatNoLongerWaits(runs) ??
    writeThatChangesNothing(plain, runs)
  );
}

/** The requests by which the page may have saved something of the test's input. */
export function writesIn({ steps, moments }: Timeline = NO_TIMELINE): Moment[] {
  const inputMs = steps.find(({ call }) => ACTION.test(call))?.atMs ?? Infinity;
  return moments.filter((each) => isWrite(each) && each.atMs >= inputMs);
}

/** Those that a passing run still held when it loaded a page again. */
export function writesLeftBehindIn(run: Run): Moment[] {
  const { trace = NO_TIMELINE } = run;
  const isLeft = (write: Moment): boolean => stepsThatOvertook(write, trace).some(({ call }) => LOADS_PAGE.test(call));
  return failed(run) ? [] : writesIn(trace).filter(isLeft);
}

/** The server had a text before the test typed and saved it: not yet in the first run, or else all of them at the place where they are saved. */
function textThatWasThere(runs: Run[]): LeftOver | undefined {
  const savedIn = (run: Run | undefined): Typed[] => run?.trace?.typed?.filter(({ sentBy }) => sentBy.length > 0) ?? [];
  const isNew = (step: string): boolean =>
    savedIn(runs[0]).some((each) => each.step === step && each.answeredBy.length === 0);
  const isInPlace = ({ sentBy, answeredBy }: Typed): boolean =>
    answeredBy.some((read) => isRead(read) && sentBy.some((write) => pathOf(read) === pathOf(write)));
  const oldIn = (run: Run | undefined): Typed | undefined =>
    savedIn(run).find(
      ({ step, answeredBy, isShort }) =>
        answeredBy.length > 0 && (isNew(step) || (!isShort && savedIn(run).every(isInPlace))),
    );
  const old = oldIn(runs.at(-1));
  return (
    old && {
      sign: `The text that ${old.step} types was in the answer to ${old.answeredBy[0]} before the test had saved it.`,
      isMetBy: (run) => oldIn(run) !== undefined,
    }
  );
}

/** The page reads from where it later writes. The first run got one answer there, and all later runs another. */
function answerThatHasChanged([first, ...later]: Run[]): LeftOver | undefined {
  const writes = writesIn(first?.trace);
  const digestIn = (run: Run | undefined, { name }: Moment): string | undefined =>
    run?.trace?.moments.find((moment) => moment.name === name)?.digest;
  const read = first?.trace?.moments.find((moment) => {
    const digests = new Set(later.map((run) => digestIn(run, moment)));
    const isWrittenTo = writes.some(({ name, atMs }) => atMs > moment.atMs && isAtOrBelow(name, moment.name));
    return isWrittenTo && moment.digest && digests.size === 1 && !digests.has(undefined) && !digests.has(moment.digest);
  });
  return read && later.length >= RUNS_TO_SEE_LEFT_OVERS - 1
    ? {
        sign: `The answer to ${read.name} has been the same ever since the first run saved something there.`,
        isMetBy: (run) => digestIn(run, read) === digestIn(later[0], read),
      }
    : undefined;
}

/**
 * A check that waited for an answer in the first run, after an input had made the page write something, and that has
 * since mostly passed without that answer. A server that was only cold gives the answer sooner instead.
 */
function checkThatNoLongerWaits([first, ...later]: readonly Run[]): LeftOver | undefined {
  const { steps, moments } = first?.trace ?? NO_TIMELINE;
  const writeMs = writesIn(first?.trace).find(isData)?.atMs ?? Infinity;
  for (const request of moments.filter((moment) => isData(moment) && moment.atMs >= writeMs)) {
    for (const check of steps.filter((step) => waitsFor(step, request))) {
      const went = ({ trace }: Run): string => howItWent(check, request, trace ?? NO_TIMELINE);
      // A run that has lost a race saves the wrong data, and the next one has to wait again.
      const count = (how: string): number => later.filter((run) => went(run) === how).length;
      if (count('didWithout') <= count('waited') + 1) continue;
      return {
        sign: `The check at ${check.name} had to wait for an answer in the first run, and later passed without it.`,
        isMetBy: (run) => went(run) === 'didWithout',
      };
    }
  }
  return undefined;
}

/**
 * The data may be older than the first run. The page then reads the same before and after it writes to an address, and the test
 * passes even if it loads the page again while that write is held.
 */
function writeThatChangesNothing(plain: Run[], runs: readonly Run[]): LeftOver | undefined {
  const isIdleIn = ({ trace }: Run, { name }: Moment): boolean => {
    const writeMs = writesIn(trace).find((write) => write.name === name)?.atMs ?? Number.NaN;
    const reads = trace?.moments.filter((each) => each.digest && isRead(each.name) && isAtOrBelow(name, each.name));
    const after = reads?.findLast(({ atMs }) => atMs > writeMs);
    const isSame = (read: Moment): boolean =>
      pathOf(read.name) === pathOf(after?.name ?? '') && read.digest === after?.digest;
    return Boolean(reads?.some((read) => read.atMs < writeMs && isSame(read)));
  };
  const overtaken = runs.flatMap(writesLeftBehindIn);
  const idle = overtaken.find((write) => plain.slice(-1).some((run) => isIdleIn(run, write)));
  return (
    idle && {
      sign: `The page reads the same before and after ${idle.name}, which the test does not wait for.`,
      isMetBy: (run) => isIdleIn(run, idle),
    }
  );
}

function isRead(request: string): boolean {
  return /^(GET|HEAD|OPTIONS) /.test(request);
}

function pathOf(request: string): string {
  return withoutNumber(request).replace(/^\w+ /, '');
}

function isAtOrBelow(request: string, other: string): boolean {
  return `${pathOf(request)}/`.startsWith(`${pathOf(other)}/`);
}

function waitsFor({ call, atMs, endMs = atMs }: TestStep, { endMs: answeredMs = Infinity }: Moment): boolean {
  return (
    call === 'expect' &&
    answeredMs > atMs + LEAST_WAIT_MS &&
    answeredMs <= endMs &&
    endMs < answeredMs + LONGEST_POLL_MS
  );
}

function howItWent(
  check: TestStep,
  request: Moment,
  { steps, moments }: Timeline,
): 'waited' | 'didWithout' | 'unknown' {
  const { atMs, endMs } = steps.find(({ name }) => name === check.name) ?? {};
  const answeredMs = moments.find(({ name }) => name === request.name)?.endMs ?? Infinity;
  if (atMs === undefined || endMs === undefined || answeredMs <= atMs) return 'unknown';
  const wasQuick = endMs - atMs < ((check.endMs ?? 0) - check.atMs) / 2;
  return answeredMs > endMs && wasQuick ? 'didWithout' : 'waited';
}
