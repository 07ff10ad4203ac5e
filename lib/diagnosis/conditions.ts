import { describeStress, MAX_CPU_RATE, type Stress } from '../stress/stress.js';
import type { Finding, Hypothesis, Inquiry } from './inquiry.js';

export const LONG_DELAY_MS = 1000;
const DELAYS_MS = [10, 25, 50, 75, 100, 150, 200, 300, 400, 500, 650, 800];

/** Between them, one is always on another day than UTC. */
const [EAST, WEST] = ['Pacific/Kiritimati', 'Pacific/Pago_Pago'];
const ENVIRONMENTS: Record<string, Record<string, string>> = {
  'with CI=true': { CI: 'true' },
  [`in the time zone ${EAST}`]: { TZ: EAST },
  'in the locale de-DE': { LC_ALL: 'de_DE.UTF-8' },
};

export async function tryNetwork(inquiry: Inquiry): Promise<Finding | undefined> {
  const { trials } = inquiry;
  const delay = (requests: string[], delayMs = LONG_DELAY_MS): Stress => ({ condition: 'network', delayMs, requests });
  const under = (stress: Stress): Hypothesis => ({
    name: `with ${describeStress(stress)}`,
    cause: 'network',
    setup: { stress },
    tries: 1,
  });
  /** The first that fails the test more than chance would. Unless `oneFailureWillDo`, it has to fail again. */
  const firstThatShows = async (stresses: Stress[], oneFailureWillDo = false): Promise<number> => {
    for (let from = 0; from < stresses.length; ) {
      const { failedAt: offset } = inquiry.record(await trials.firstFailure(stresses.slice(from)));
      const stress = offset < 0 ? undefined : stresses[from + offset];
      if (!stress) break;
      if (oneFailureWillDo || (await inquiry.shows(under(stress)))) return from + offset;
      from += offset + 1;
    }
    return -1;
  };

  const sets = separating([...trials.requests]);
  if (sets.length === 0) return undefined;
  inquiry.open({ name: `with requests delayed by ${LONG_DELAY_MS} ms`, cause: 'network' }, 'screening');
  const delays = sets.map((set) => delay(set));
  const neverFailsAlone = inquiry.control.failures === 0;
  const suspects = sets[await firstThatShows(delays, neverFailsAlone)];
  if (!suspects) return undefined;
  await inquiry.checkStage();
  const requests = await inquiry.pinDown(suspects, (part) => under(delay(part)));
  if (!requests) return undefined;

  // To delay a request, Kiln has to intercept it, and that alone turns off the browser's cache.
  inquiry.open({ name: 'with requests intercepted and not delayed', cause: 'network' }, 'screening');
  if (await inquiry.shows(under(delay(requests, 0)))) {
    for (const experiment of inquiry.experiments) experiment.significant &&= false;
    trials.forgetDelayedFailures();
    return undefined;
  }

  const explain = (leastDelayMs: number): Finding => ({
    cause: 'network',
    summary: `It fails when ${requests.join(' and ')} ${requests.length > 1 ? 'come' : 'comes'} ${leastDelayMs} ms late.`,
    setup: { stress: delay(requests) },
    requests,
    leastDelayMs,
  });
  inquiry.finding = explain(LONG_DELAY_MS);
  inquiry.open({ name: 'with ever longer delays', cause: 'network' }, 'narrowing');
  const rung = await firstThatShows(DELAYS_MS.map((ms) => delay(requests, ms)));
  return explain(DELAYS_MS[rung] ?? LONG_DELAY_MS);
}

export async function tryCpu(inquiry: Inquiry): Promise<Finding | undefined> {
  if (inquiry.trials.requests.size === 0) return undefined;
  const stress: Stress = { condition: 'cpu', rate: MAX_CPU_RATE };
  const hypothesis: Hypothesis = { name: `with ${describeStress(stress)}`, cause: 'cpu', setup: { stress }, tries: 4 };
  if (!(await inquiry.screen(hypothesis)) || !(await inquiry.confirm(hypothesis))) return undefined;
  return { cause: 'cpu', summary: `It fails ${hypothesis.name}.`, setup: hypothesis.setup };
}

export async function tryEnvironment(inquiry: Inquiry): Promise<Finding | undefined> {
  const west: [string, Record<string, string>] = [`in the time zone ${WEST}`, { TZ: WEST }];
  const within = (parts: (typeof west)[]): Hypothesis => ({
    name: parts.map(([name]) => name).join(', '),
    cause: 'environment',
    setup: { env: Object.assign({}, ...parts.map(([, env]) => env)) },
    tries: 1,
  });
  for (const parts of [Object.entries(ENVIRONMENTS), [west]]) {
    const found = (await inquiry.screen(within(parts))) && (await inquiry.pinDown(parts, within));
    if (found) return { cause: 'environment', summary: `It fails ${within(found).name}.`, setup: within(found).setup };
  }
  return undefined;
}

/** Sets such that for any two requests, one has the first without the second. A race of two needs just that. */
function separating(requests: string[]): string[][] {
  if (requests.length <= 1) return requests.map((request) => [request]);
  return Array.from({ length: Math.ceil(Math.log2(requests.length)) }).flatMap((_, bit) =>
    [1, 0].map((side) => requests.filter((_, index) => ((index >> bit) & 1) === side)),
  );
}
