/** `npm` and `npx` pass Ctrl+C on to a child that the terminal has told already. */
const ECHO_MS = 1000;
const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/** The first Ctrl+C stops in order, and a second one at once. */
export function catchInterrupts(say: (message: string) => void): {
  signal: AbortSignal;
  forceSignal: AbortSignal;
  release(): void;
} {
  const stop = new AbortController();
  const force = new AbortController();
  let firstAt = 0;
  const onSignal = (): void => {
    if (!stop.signal.aborted) {
      firstAt = performance.now();
      say('Stopping, and tearing down. Press Ctrl+C again to skip teardown.');
      stop.abort();
    } else if (performance.now() - firstAt > ECHO_MS) force.abort();
  };
  for (const name of SIGNALS) process.on(name, onSignal);
  return {
    signal: stop.signal,
    forceSignal: force.signal,
    release: () => {
      for (const name of SIGNALS) process.off(name, onSignal);
    },
  };
}
