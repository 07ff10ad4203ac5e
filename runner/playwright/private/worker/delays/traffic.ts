import type { Request } from '@playwright/test';
import { fieldOf } from '../../../../../lib/field-of.js';
import type { Moment, TestStep, Typed } from '../../../../../lib/stress/trace.js';
import { digest } from '../../../../../lib/text/digest.js';
import { type ServerCall, unseen } from './calls.js';

const TYPES = /\.(fill|type|keyboardType|keyboardInsertText)$/;
const WITH_DATA = ['document', 'fetch', 'xhr'];
const MAX_BYTES = 2_000_000;
const MAX_REQUESTS = 300;
const SHORT_LETTERS = 3;
const MOST_WORDS = 8;

interface Exchange {
  moment: Moment;
  url: string;
  sent: string;
  answer: string;
}

/** Follows the texts that a test types through its page's requests and answers, for `left-over.ts`. */
export class Traffic {
  readonly #texts = new Map<string, { text: RegExp; isShort: boolean }>();
  readonly #exchanges = new Map<Request, Exchange>();

  noteCall({ method, params }: ServerCall, step: TestStep): void {
    const text = TYPES.test(method) ? String(fieldOf(params, 'value') ?? fieldOf(params, 'text')) : '';
    const words = text.match(/[a-z\d]+/gi)?.slice(0, MOST_WORDS) ?? [];
    // What lies between the words is escaped in another way by JSON, HTML and forms.
    const pattern = new RegExp(`${words.join('.{1,12}?')}(?![a-z\\d])`);
    const { length } = words.join('');
    if (length > 1) this.#texts.set(step.name, { text: pattern, isShort: length <= SHORT_LETTERS });
  }

  noteRequest(request: Request, moment: Moment): void {
    if (WITH_DATA.includes(request.resourceType()) && this.#exchanges.size < MAX_REQUESTS)
      this.#exchanges.set(request, { moment, url: request.url(), sent: request.postData() ?? '', answer: '' });
  }

  /** For a request that has finished, so that the browser has its whole answer. */
  async readAnswer(request: Request): Promise<void> {
    const exchange = this.#exchanges.get(request);
    const response = exchange && (await unseen(request, () => request.response()));
    const { 'content-type': type = '', 'content-length': length } = response?.headers() ?? {};
    if (!exchange || !response || /^(image|video|audio|font)\//.test(type) || Number(length) > MAX_BYTES) return;
    exchange.answer = await unseen(response, () => response.text());
    exchange.moment.digest = digest(exchange.answer);
  }

  get typed(): Typed[] {
    const all = [...this.#exchanges.values()];
    const namesOf = (some: Exchange[]): string[] => some.map(({ moment }) => moment.name);
    return [...this.#texts].map(([step, { text, isShort }]) => {
      const sending = all.filter(({ sent }) => text.test(sent));
      const earlier = sending[0] ? all.slice(0, all.indexOf(sending[0])) : [];
      const answering = earlier.filter(({ url, answer }) => text.test(answer) && !text.test(url));
      return { step, isShort, sentBy: namesOf(sending), answeredBy: namesOf(answering) };
    });
  }
}
