import type { BrowserContext } from '@playwright/test';
import type { Moment } from '../../../../../lib/stress/trace.js';
import type { LineLocator } from './line-locator.js';

interface Unpaired {
  moments: Moment[];
  callers: { stack: string; context: BrowserContext }[];
}

/** The browser tells of a request, and its page of the stack that started it, in either order. This pairs the two. */
export class RequestCallers {
  readonly #locator: LineLocator;
  readonly #byAddress = new Map<string, Unpaired>();

  constructor(locator: LineLocator) {
    this.#locator = locator;
  }

  noteRequest(method: string, url: string, moment: Moment): void {
    this.#add(method, url, ({ moments }) => moments.push(moment));
  }

  noteCaller(method: string, url: string, stack: string, context: BrowserContext): void {
    this.#add(method, url, ({ callers }) => callers.push({ stack, context }));
  }

  #add(method: string, url: string, addTo: (unpaired: Unpaired) => void): void {
    const address = `${method} ${url}`;
    const unpaired = this.#byAddress.get(address) ?? { moments: [], callers: [] };
    this.#byAddress.set(address, unpaired);
    addTo(unpaired);
    const [[moment], [caller]] = [unpaired.moments, unpaired.callers];
    if (!moment || !caller) return;
    unpaired.moments.shift();
    unpaired.callers.shift();
    this.#locator.locate(moment, caller.stack, caller.context);
  }
}
