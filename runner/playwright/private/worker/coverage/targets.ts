// Every target of a worker's Chromium, from before its first line. Playwright holds each new one until it has set it up, so
// this stands in for the method by which its server sends the command to go on.
import { fieldOf } from '../../../../../lib/field-of.js';
import { serverSideOf } from '../../modules.js';
import { CoveredTarget, type Session, type Surroundings } from './covered-target.js';

const GO_ON = 'Runtime.runIfWaitingForDebugger';

type Method = (this: object, ...args: unknown[]) => unknown;

export class Targets {
  readonly #alive = new Map<object, CoveredTarget>();
  /** Covered, or of no interest to Playwright. */
  readonly #met = new WeakSet<object>();
  readonly #around: Surroundings;
  readonly #onEnd: (target: CoveredTarget) => void;
  #send: Method | undefined;
  #closings = 0;
  /** V8 has one set of counts, and a suite that reads them itself keeps them. */
  #isOnlyReader = true;

  constructor(onScript: Surroundings['onScript'], onEnd: (target: CoveredTarget) => void) {
    this.#onEnd = onEnd;
    this.#around = {
      onScript,
      onPause: () => this.read(),
      hashOf: (key) => this.alive.map(({ hashes }) => hashes.get(key)).find(Boolean),
    };
  }

  get alive(): CoveredTarget[] {
    return [...this.#alive.values()];
  }

  /** Takes the client's browser or context. False if that is not a Chromium of this process's own. */
  follow(owner: unknown): boolean {
    const inner = serverSideOf(owner);
    const browser = fieldOf(inner, '_browser') ?? inner;
    const [root, pages] = [fieldOf(browser, '_session'), fieldOf(browser, '_crPages')];
    if (!(pages instanceof Map) || !(this.#send ?? this.#tap(Object.getPrototypeOf(Object(root))))) return false;
    // A persistent context, or one that Playwright has connected to, comes with pages.
    for (const page of pages.values()) {
      const target = this.#cover(Object(fieldOf(page, '_mainFrameSession', '_client')));
      void target?.start({ counts: this.#isOnlyReader }).then(() => target.giveUpOnLoaded());
    }
    return true;
  }

  read(options?: { restarts: boolean }): Promise<unknown> {
    return Promise.all(this.alive.map((target) => target.read(options)));
  }

  /** For a call that closes something. */
  async whileClosing<Value>(close: () => Promise<Value>): Promise<Value> {
    await this.read();
    this.#closings++;
    try {
      return await close();
    } finally {
      this.#closings--;
      await this.read({ restarts: true });
    }
  }

  #tap(sessions: object): boolean {
    const [send, detach, dispose] = ['send', 'detach', 'dispose'].map((name) => fieldOf(sessions, name));
    if (!isMethod(send) || !isMethod(detach) || !isMethod(dispose)) return false;
    const targets = this;
    const tapped: Record<string, Method> = {
      send(...args) {
        const first = targets.#before(this, args[0]);
        return first ? first.then(() => send.apply(this, args)) : send.apply(this, args);
      },
      detach() {
        targets.#met.add(this);
        return detach.call(this);
      },
      dispose(...args) {
        targets.#end(this);
        return dispose.apply(this, args);
      },
    };
    Object.assign(sessions, tapped);
    this.#send = send;
    return true;
  }

  /** What a command of Playwright's has to wait for. */
  #before(session: object, method: unknown): Promise<unknown> | undefined {
    if (method === 'Profiler.startPreciseCoverage') {
      this.#isOnlyReader = false;
      for (const target of this.alive) target.stopCounting();
    }
    // It is told of the scripts so far only if its debugger was off.
    if (method === 'Debugger.enable' && this.#alive.has(session))
      this.#sessionOf(session)
        .send('Debugger.disable')
        .catch(() => {});
    if (method !== GO_ON || this.#met.has(session)) return undefined;
    // To start counting clears the counts of the process, which a popup shares with its opener.
    return this.read().then(() => void this.#cover(session)?.start({ counts: this.#isOnlyReader }));
  }

  #cover(session: object): CoveredTarget | undefined {
    if (this.#met.has(session) || !isMethod(fieldOf(session, 'on'))) return undefined;
    const target = new CoveredTarget(this.#sessionOf(session), this.#around);
    this.#met.add(session);
    this.#alive.set(session, target);
    return target;
  }

  #end(session: object): void {
    const target = this.#alive.get(session);
    this.#met.add(session);
    if (!target) return;
    this.#alive.delete(session);
    target.end({ wasRead: this.#closings > 0 });
    this.#onEnd(target);
    if (this.#closings === 0) void this.read({ restarts: true });
  }

  #sessionOf(session: object): Session {
    return {
      send: async (...args) => this.#send?.apply(session, args),
      on: (...args) => Reflect.apply(Object(fieldOf(session, 'on')), session, args),
    };
  }
}

function isMethod(value: unknown): value is Method {
  return typeof value === 'function';
}
