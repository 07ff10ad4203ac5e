/// <reference lib="dom" />

/** Tells the global `binding` the stack from which each `fetch` and `XMLHttpRequest` starts. Nothing waits for that. */
export function tellRequestCallers(binding: string): void {
  const STACK_DEPTH = 40;
  const key = Symbol.for(binding);
  if (key in window) return;
  Object.defineProperty(window, key, {});

  const tell = async (method: unknown, address: unknown): Promise<void> => {
    const { stackTraceLimit } = Error;
    Reflect.set(Error, 'stackTraceLimit', STACK_DEPTH);
    const stack = String(new Error().stack);
    Reflect.set(Error, 'stackTraceLimit', stackTraceLimit);
    try {
      const url = new URL(String(address), document.baseURI).href.replace(/#.*/, '');
      await Reflect.get(window, binding)(String(method).toUpperCase(), url, stack);
    } catch {
      // The page is closing, or the request itself will be refused for its address.
    }
  };

  window.fetch = new Proxy(window.fetch, {
    apply: (native, self, args: Parameters<typeof fetch>) => {
      const [input, init] = args;
      const { method, url } = input instanceof Request ? input : { method: 'GET', url: input };
      void tell(init?.method ?? method, url);
      return Reflect.apply(native, self, args);
    },
  });
  const { prototype } = XMLHttpRequest;
  prototype.open = new Proxy(prototype.open, {
    apply: (native, self, args) => {
      void tell(args[0], args[1]);
      return Reflect.apply(native, self, args);
    },
  });
}
