import type { Cause } from '../../results/diagnosis-result.js';
import { WARM_THE_SERVER } from '../../results/words.js';

/** The usual fix for each cause. `needs` is the reverse of `order`, and `seed` is `random` with a place. */
export const ADVICE: Record<Cause | 'needs' | 'seed', string[]> = {
  order: [
    'Have the earlier test undo what it changes, in a fixture or an afterEach.',
    'Or give each test data of its own: a new account, a unique name, no module-level variable.',
  ],
  needs: [
    'Have the test create what it needs, in a fixture or a beforeEach.',
    'If the two are one story, make them one test or a serial group.',
  ],
  parallelism: [
    'Give each test or worker its own account, file or port.',
    'Where that cannot be done, give the tests that share it the same lock.',
  ],
  // Each race has advice of its own.
  race: [],
  cpu: [
    'Replace fixed waits and tight timeouts with assertions that retry.',
    'Act only once the page is ready: a button can be visible before its handler is attached.',
  ],
  slow: ['Make that step quicker, or give it more time: a timeout of its own, or test.slow() for the whole test.'],
  // By the variable that matters: `ENVIRONMENT_ADVICE`.
  environment: [],
  clock: [
    'Give the test a fixed date: page.clock.setFixedTime() for the page, and the same date in its own code.',
    "If the page itself is wrong at that time, the bug is in the app. The server's clock was not moved.",
  ],
  seed: [
    'If every value should work, the failing one shows a bug. Otherwise use a fixed value, or draw only valid ones.',
  ],
  coldStart: [WARM_THE_SERVER],
  random: [
    'Look for random data from the server or from crypto, or a list with no fixed order.',
    'Add --trace to the command to keep a trace of the failure.',
  ],
  broken: ['This is no flake. Fix the test or the app, starting from the error.'],
  notReproduced: [
    'Run the diagnosis on the machine where it fails, or look for a rare failure with kiln burn-in --stress --max-flake-rate 1%.',
  ],
  inconclusive: [],
};

/** Playwright's options reach the browser alone, and a test's own code runs in Node. */
export const ENVIRONMENT_ADVICE: Record<string, string> = {
  CI: 'Look for code that reads process.env.CI, in the config too.',
  TZ: "For the page, pin timezoneId in the config. For dates in the test's own code, use UTC methods or name a timeZone.",
  LC_ALL: "Name the locale wherever the test's own code formats a date or a number. The page's is the config's locale.",
};
