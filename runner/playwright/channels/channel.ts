import { fieldOf } from '../../../lib/field-of.js';

/** One for each type of message, so that a new type does not compile until every reader has dealt with it. */
export type Handlers<Messages> = { [Type in keyof Messages]: (content: Messages[Type]) => void };

/** Users' code shares Node's IPC channel, so each of Kiln's messages says whose it is. */
export interface Envelope<Messages, Type extends keyof Messages = keyof Messages> {
  kiln: string;
  type: Type;
  content: Messages[Type];
}

const sendToParent = process.send?.bind(process);
let lastSent: Promise<unknown> = Promise.resolve();

/** One direction between two kinds of process. `Messages` gives the content of each type of message. */
export class Channel<Messages> {
  readonly #name: string;

  constructor(name: string) {
    this.#name = name;
  }

  pack<Type extends keyof Messages>(type: Type, content: Messages[Type]): Envelope<Messages, Type> {
    return { kiln: this.#name, type, content };
  }

  /** To the process that started this one. */
  send<Type extends keyof Messages>(type: Type, content: Messages[Type]): void {
    if (sendToParent && process.connected)
      lastSent = new Promise((resolve) => sendToParent(this.pack(type, content), undefined, undefined, resolve));
  }

  /** Ignores what is not of this channel. `listeners` hear a message after its handler. */
  receive(message: unknown, handlers: Handlers<Messages>, listeners: Partial<Handlers<Messages>> = {}): void {
    const deliver = <Type extends keyof Messages>({ type, content }: Envelope<Messages, Type>): void => {
      handlers[type](content);
      listeners[type]?.(content);
    };
    if (this.#carries(message)) deliver(message);
  }

  #carries(message: unknown): message is Envelope<Messages> {
    return fieldOf(message, 'kiln') === this.#name;
  }
}

/** Playwright ends with `process.exit`, which drops messages that are still queued. */
export async function flushMessages(): Promise<void> {
  await lastSent;
}

export function ignore(): void {}
