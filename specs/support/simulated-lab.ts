// Diagnoses a test whose behaviour is a function, in a suite of tests named t0, t1 and so on.
import { investigate } from '../../lib/diagnosis/investigate.js';
import { stepsOf } from '../../lib/diagnosis/steps.js';
import { OutOfTime } from '../../lib/races/lab.js';
import { attemptOf, unitOf } from './records.js';

export interface Circumstances {
  /** The titles that have run in this worker, on this stage, and ever. */
  worker: string[];
  server: string[];
  ever: string[];
  beside: string[];
  env: Record<string, string>;
  cpuRate: number;
  intercepted: boolean;
  delayOf(request: string): number;
}

export async function diagnoseSimulated(
  fails: (circumstances: Circumstances) => boolean,
  {
    size = 10,
    own = size - 2,
    requests = ['GET /', 'GET /a', 'GET /b', 'GET /c'],
    maxWorkers = Infinity,
    failureMs = 100,
  } = {},
) {
  const suite = stepsOf(Array.from({ length: size }, (_, n) => unitOf([`t${n}`])));
  const titlesOf = (steps = []) => steps.map(({ tests }) => tests[0].title);
  const ever = [];
  let server = [];
  let workers = 0;
  const lab = {
    workers: 2,
    announce: () => {},
    restage: async () => {
      server = [];
    },
    run: async ({ after, beside, env = {} }, rounds) => {
      if (++workers > maxWorkers) throw new OutOfTime();
      const worker = [];
      const remember = (...titles) => [worker, server, ever].map((history) => history.push(...titles));
      const attempts = [];
      remember(...titlesOf(after));
      for (const stress of rounds) {
        const delayOf = (request) => (stress?.requests?.includes(request) ? stress.delayMs : 0);
        const failed = fails({
          worker,
          server,
          ever,
          beside: titlesOf(beside),
          env,
          cpuRate: stress?.rate ?? 1,
          delayOf,
          intercepted: stress?.condition === 'network',
        });
        attempts.push(attemptOf(failed ? { status: 'failed', durationMs: failureMs, stress } : { stress }));
        remember(`t${own}`);
        if (failed) break;
      }
      return { attempts, requests, failedSteps: [] };
    },
  };
  const { diagnosed } = await investigate(suite[own].tests[0], suite[own], suite, lab);
  return { ...diagnosed, workers };
}
