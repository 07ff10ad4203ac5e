// A test's first run may leave data behind on which all its later runs pass, whatever is late.
import type { Run } from '../experiments/log.js';
import { ACTION, isData, type Moment, type TestStep, type Timeline } from '../stress/trace.js';

/** A shorter wait may be the machine's. */
const LEAST_WAIT_MS = 200;
/** A check that retries may see a change this much later. */
const LONGEST_POLL_MS = 600;

/**
 * A check that waited for an answer in the first run, after an input had made the page write something, and that has
 * since mostly passed without that answer. A server that was only cold gives the answer sooner instead.
 */
export function checkOnLeftOverData([first, ...later]: readonly Run[]): TestStep | undefined {
  const timeline = first?.trace;
  const inputMs = timeline?.steps.find(({ call }) => ACTION.test(call))?.atMs ?? Infinity;
  const requests = timeline?.moments.filter((moment) => isData(moment) && moment.atMs >= inputMs) ?? [];
  const writeMs = requests.find(({ name }) => !/^(GET|HEAD) /.test(name))?.atMs ?? Infinity;
  const afterWrite = requests.filter(({ atMs }) => atMs >= writeMs);
  return timeline?.steps.find((check) =>
    afterWrite.some((request) => {
      if (!waitsFor(check, request)) return false;
      const since = later.flatMap(({ trace }) => (trace ? howItWent(check, request, trace) : []));
      // A run that has lost a race saves the wrong data, and the next one has to wait again.
      const count = (how: string): number => since.filter((each) => each === how).length;
      return count('didWithout') > count('waited') + 1;
    }),
  );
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
