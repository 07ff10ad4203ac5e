import { CleanUps, type Defer } from './clean-ups.js';

/** What a builder returned, with `defer` for flows to use. */
export type Bag<Contents> = Contents & { defer: Defer };

/** The bag that a builder makes: the type of a flow's parameter. */
export type BagOf<Build extends (...args: never[]) => unknown> = Bag<Awaited<ReturnType<Build>>>;

/** Its first parameter has to be destructured, because that is how Playwright learns which fixtures it needs. */
export type Builder<Inputs, Contents> = (inputs: Inputs, defer: Defer) => Contents | Promise<Contents>;

/**
 * Builds a bag outside Playwright Test.
 * @example await using ctx = await openBag(shopBag, { page });
 */
export async function openBag<Inputs, Contents extends object>(
  build: Builder<Inputs, Contents>,
  inputs: NoInfer<Inputs>,
): Promise<Bag<Contents> & AsyncDisposable> {
  const cleanUps = new CleanUps();
  const bag = await cleanUps.guard(async (defer) => toBag(await build(inputs, defer), defer));
  return withHidden(bag, { [Symbol.asyncDispose]: () => cleanUps.run() });
}

export function toBag<Contents extends object>(contents: Contents, defer: Defer): Bag<Contents> {
  if (typeof contents !== 'object' || contents === null) {
    throw new TypeError(`A bag's builder must return an object, such as { page }. Got ${String(contents)}.`);
  }
  return withHidden(contents, { defer });
}

/** A function that makes its value on the first call, and gives the same one after that. */
export function lazy<Value>(make: () => Value): () => Value {
  let made: { value: Value } | undefined;
  return () => {
    made ??= { value: make() };
    return made.value;
  };
}

/** Not enumerable, so that a bag prints, compares and spreads as just what its builder put in. */
function withHidden<Target extends object, Extras extends object>(target: Target, extras: Extras): Target & Extras {
  const extended = Object.assign(target, extras);
  for (const key of Reflect.ownKeys(extras)) Object.defineProperty(extended, key, { enumerable: false });
  return extended;
}
