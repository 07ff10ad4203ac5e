import { setTimeout as sleep } from 'node:timers/promises';
import type { BrowserContext, Request, Route } from '@playwright/test';

/** As for `page.route`. */
export type UrlPattern = string | RegExp | ((url: URL) => boolean);

export interface FaultOptions {
  /** Only the first so many requests. Later ones go through. */
  times?: number;
  method?: string;
  /** Do not fail the test if no request ever matches. */
  optional?: boolean;
}

export interface Fault {
  /** How many requests it has hit. */
  readonly matched: number;
  remove(): void;
}

type Reply = Pick<NonNullable<Parameters<Route['fulfill']>[0]>, 'status' | 'body' | 'json' | 'contentType' | 'headers'>;

/** Faults for every page of a context. A page's own routes come first. */
export class Network {
  readonly #context: BrowserContext;
  readonly #faulted: Set<string>;
  readonly #required: { description: string; fault: Fault }[] = [];

  /** `faulted` collects the URLs that were broken on purpose. */
  constructor(context: BrowserContext, faulted: Set<string>) {
    this.#context = context;
    this.#faulted = faulted;
  }

  /** The faults that never matched a request, so that the test did not test what it meant to. */
  get unmatched(): string[] {
    return this.#required.filter(({ fault }) => fault.matched === 0).map(({ description }) => description);
  }

  /** Answers with an error status: 500, unless another is given. */
  fail(url: UrlPattern, { times, method, optional, ...reply }: FaultOptions & Reply = {}): Promise<Fault> {
    return this.#add('fail', url, { times, method, optional }, (route) =>
      this.#breaking(route).fulfill({ status: 500, ...reply }),
    );
  }

  /** Fails the first `count` requests, then recovers. */
  failFirst(url: UrlPattern, count: number, options: Omit<FaultOptions, 'times'> & Reply = {}): Promise<Fault> {
    return this.fail(url, { ...options, times: count });
  }

  /** Drops the connection. */
  abort(url: UrlPattern, options: FaultOptions & { afterMs?: number } = {}): Promise<Fault> {
    return this.#add('abort', url, options, (route) =>
      wait(options.afterMs ?? 0).then(() => this.#breaking(route).abort()),
    );
  }

  /** Never answers. */
  hang(url: UrlPattern, options: FaultOptions = {}): Promise<Fault> {
    return this.#add('hang', url, options, async () => {});
  }

  /** Adds latency. */
  delay(url: UrlPattern, ms: number, options: FaultOptions = {}): Promise<Fault> {
    return this.#add('delay', url, options, (route) => wait(ms).then(() => route.fallback()));
  }

  /** Answers for these hosts and their subdomains, by default with an empty 200. It need not match. */
  stubHosts(hosts: string[], reply: Reply = {}): Promise<Fault> {
    const isStubbed = ({ hostname }: URL): boolean =>
      hosts.some((host) => hostname === host || hostname.endsWith(`.${host}`));
    return this.#add('stubHosts', isStubbed, { optional: true }, (route) => route.fulfill({ status: 200, ...reply }));
  }

  /** Offline for as long as `during` takes. */
  async offline<Value>(during: () => Value | Promise<Value>): Promise<Value> {
    const note = (request: Request): void => void this.#faulted.add(request.url());
    this.#context.on('request', note);
    await this.#context.setOffline(true);
    try {
      return await during();
    } finally {
      this.#context.off('request', note);
      await this.#context.setOffline(false);
    }
  }

  async #add(
    kind: string,
    url: UrlPattern,
    { times = Infinity, method, optional }: FaultOptions,
    act: (route: Route) => Promise<void>,
  ): Promise<Fault> {
    let active = true;
    const fault = {
      matched: 0,
      remove: (): void => {
        active = false;
      },
    };
    if (!optional)
      this.#required.push({
        description: `network.${kind}(${typeof url === 'string' ? JSON.stringify(url) : url})`,
        fault,
      });
    await this.#context.route(url, async (route, request) => {
      if (!active || fault.matched >= times || (method && method.toUpperCase() !== request.method()))
        return route.fallback();
      fault.matched++;
      await act(route).catch((error: unknown) => {
        // The test may have ended while the request was held.
        if (!/closed|ended|disposed|already handled/i.test(String(error))) throw error;
      });
    });
    return fault;
  }

  #breaking(route: Route): Route {
    this.#faulted.add(route.request().url());
    return route;
  }
}

function wait(ms: number): Promise<void> {
  return sleep(ms, undefined, { ref: false });
}
