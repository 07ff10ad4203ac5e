/** Set by a test runner that Kiln was called from. Playwright refuses to load tests under Jest's, for one. */
const HOST_RUNNER = /^(JEST_WORKER_ID|VITEST(_.*)?|TINYPOOL_WORKER_ID|NODE_TEST_CONTEXT|NODE_UNIQUE_ID|PWTEST_WATCH)$/;

/** Set for a Playwright worker, and about that worker's run. */
const HOST_WORKER =
  /^(TEST_(WORKER|PARALLEL)_INDEX|PLAYWRIGHT_TEST(_BASE_URL)?|PW_TEST_(REPORTER.*|SOURCE_TRANSFORM.*)|PLAYWRIGHT_LAST_RUN_OUTPUT_FILE|FORCE_COLOR|DEBUG_COLORS)$/;

/** The host's environment, less what is about the host alone, plus the caller's changes. */
export function childEnvironment(host: NodeJS.ProcessEnv, changes: NodeJS.ProcessEnv = {}): Record<string, string> {
  const inWorker = host.TEST_WORKER_INDEX !== undefined;
  const inherited = Object.entries(host).filter(
    ([name]) => !HOST_RUNNER.test(name) && !(inWorker && HOST_WORKER.test(name)),
  );
  const env: NodeJS.ProcessEnv = {
    ...Object.fromEntries(inherited),
    // Every child would fight the host for its debugger's port, or wait for a debugger of its own.
    NODE_OPTIONS: host.NODE_OPTIONS?.replace(/(^|\s)--inspect\S*/g, '').trim() || undefined,
    // Otherwise the HTML reporter may serve its page, and never end.
    PLAYWRIGHT_HTML_OPEN: 'never',
    ...changes,
  };
  return Object.fromEntries(
    Object.entries(env).flatMap(([name, value]) => (value === undefined ? [] : [[name, value]])),
  );
}
