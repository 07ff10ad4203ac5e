import { CleanUps, type Defer } from './clean-ups.js';

let worker = new CleanUps();

/**
 * A resource that is made on first use and then shared by everything in this process. If making it fails, the next call
 * tries again. Its clean-ups run when the Playwright worker ends. Elsewhere, dispose of the returned function.
 * @example const database = perWorker(async (defer) => { const db = await connect(); defer(() => db.end()); return db; });
 */
export function perWorker<Value>(
  make: (defer: Defer) => Value | Promise<Value>,
): (() => Promise<Value>) & AsyncDisposable {
  let current: { value: Promise<Value>; cleanUps: CleanUps } | undefined;
  const dispose = async (): Promise<void> => {
    const cleanUps = current?.cleanUps;
    current = undefined;
    await cleanUps?.run();
  };
  const get = (): Promise<Value> => {
    if (current) return current.value;
    const cleanUps = new CleanUps();
    // Once for a build that never ends, and again on success, so that it goes before the resources that it used.
    worker.defer(dispose);
    const value = cleanUps.guard(make);
    current = { value, cleanUps };
    value.then(
      () => worker.defer(dispose),
      () => {
        current = undefined;
      },
    );
    return value;
  };
  return Object.assign(get, { [Symbol.asyncDispose]: dispose });
}

/** One object, so that Playwright sees one fixture however many `test`s bring it. */
export const perWorkerFixture: {
  _kilnPerWorker: [typeof endWithWorker, { scope: 'worker'; auto: true; box: true; title: string }];
} = {
  _kilnPerWorker: [endWithWorker, { scope: 'worker', auto: true, box: true, title: 'perWorker' }],
};

// It names `playwright`, so that clean-ups can still make requests.
async function endWithWorker(
  { playwright: _ }: { playwright: unknown },
  use: (value: undefined) => Promise<void>,
): Promise<void> {
  await use(undefined);
  const ending = worker;
  worker = new CleanUps();
  await ending.run();
}
