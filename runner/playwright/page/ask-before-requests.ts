/// <reference lib="dom" />

/**
 * No route sees a request that a service worker answers, as MSW does. So a page that has one asks the global `binding`
 * before each `fetch` and `XMLHttpRequest`, and starts it when that has resolved.
 */
export function askBeforeRequests(binding: string): void {
  const key = Symbol.for(binding);
  if (key in window) return;
  Object.defineProperty(window, key, {});
  const NativePromise = Promise;

  const hasServiceWorker = (): boolean => {
    try {
      return Boolean(navigator.serviceWorker.controller);
    } catch {
      return false;
    }
  };
  const ask = async (method: string, url: string, type: string): Promise<void> => {
    try {
      await Reflect.get(window, binding)(method, url.replace(/#.*/, ''), type);
    } catch {
      // The page is closing.
    }
  };

  const { fetch } = window;
  const fetchLater = async (...args: Parameters<typeof fetch>): Promise<Response> => {
    const request = new Request(...args);
    const { signal, keepalive, method, url } = request;
    // One that is kept alive is meant to outlive its page, which would not get to send it.
    if (!keepalive && !signal.aborted)
      await new NativePromise((resolve) => {
        signal.addEventListener('abort', resolve);
        void ask(method, url, 'fetch').then(resolve);
      });
    return fetch(request);
  };
  window.fetch = new Proxy(fetch, {
    apply: (native, self, args) => Reflect.apply(hasServiceWorker() ? fetchLater : native, self, args),
  });

  const copyOf = (body: unknown): unknown => {
    if (body instanceof URLSearchParams) return new URLSearchParams(body);
    if (body instanceof ArrayBuffer || ArrayBuffer.isView(body)) return structuredClone(body);
    if (!(body instanceof FormData)) return body;
    const copy = new FormData();
    body.forEach((value, name) => void copy.append(name, value));
    return copy;
  };
  const opened = new WeakMap<XMLHttpRequest, { method: string; url: string; sendNow?(): void }>();
  const { prototype } = XMLHttpRequest;
  /** Those that are being sent, and have had their `loadstart`. Listeners hear in the order they came, so this one is first. */
  const announced = new WeakSet<object>();
  const { addEventListener } = EventTarget.prototype;
  prototype.constructor = new Proxy(XMLHttpRequest, {
    construct: (native, args, newTarget): object => {
      const request: object = Reflect.construct(native, args, newTarget);
      addEventListener.call(
        request,
        'loadstart',
        (event) => announced.has(request) && event.stopImmediatePropagation(),
        true,
      );
      return request;
    },
  });
  Reflect.set(window, 'XMLHttpRequest', prototype.constructor);
  for (const name of ['open', 'abort'] as const)
    Reflect.set(
      prototype,
      name,
      new Proxy(prototype[name], {
        apply: (native, request: XMLHttpRequest, args) => {
          // Both end a request that is underway, so it has to be.
          opened.get(request)?.sendNow?.();
          opened.delete(request);
          Reflect.apply(native, request, args);
          const [method, url, isAsync] = args;
          if (name === 'open' && (args.length < 3 || isAsync))
            opened.set(request, { method: String(method).toUpperCase(), url: new URL(url, document.baseURI).href });
        },
      }),
    );
  prototype.send = new Proxy(prototype.send, {
    apply: (native, request: XMLHttpRequest, args) => {
      const state = opened.get(request);
      state?.sendNow?.();
      if (!state || state.sendNow || !hasServiceWorker()) return Reflect.apply(native, request, args);
      // `send` reads its body, and says `loadstart`, before it returns.
      const body = copyOf(args[0]);
      let isSent = false;
      state.sendNow = (): void => {
        if (isSent) return;
        isSent = true;
        announced.add(request);
        try {
          Reflect.apply(native, request, [body]);
        } finally {
          announced.delete(request);
        }
      };
      void ask(state.method, state.url, 'xhr').then(state.sendNow);
      return void request.dispatchEvent(new ProgressEvent('loadstart'));
    },
  });
}
