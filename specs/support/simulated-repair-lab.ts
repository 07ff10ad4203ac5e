// What advice and repairs are told of the world, with no process.
import { Code } from '../../lib/repairs/code.js';
import { Draft } from '../../lib/repairs/draft.js';

/** A proved race that fails at this line of `a.ts`. */
export function raceAt(line, steps = [{ name: `a.ts:${line}`, call: 'locator.count', atMs: 5 }], kind = 'timer') {
  const attempt = {
    status: 'failed',
    expectedStatus: 'passed',
    errors: [{ message: 'Too early', location: { file: 'a.ts', line } }],
  };
  const run = { attempt, trace: { steps, checks: [], moments: [{ kind, name: 'app.js:1', atMs: 1, lateMs: 500 }] } };
  return {
    kind,
    name: 'app.js:1',
    others: [],
    lines: [],
    delayMs: 500,
    delayed: { runs: 4, failures: 4 },
    failing: run,
    passing: run,
  };
}

export const COUNTED = { expectedType: 'number', isLocator: true };

/** `watched` is what any probe finds. */
export function labFor(files, watched = { own: [COUNTED], others: [] }) {
  const names = Object.keys(files);
  const draft = new Draft(new Map(names.map((name) => [name, Code.parse(files[name], name)])));
  const lab = {
    open: async () => new Map(names.map((name) => [name, undefined])),
    openUsersOf: async () => names,
    watch: async () => watched,
    view: async () => 'the page was not viewed.',
    runUsers: async () => [],
  };
  return { draft, lab };
}
