// What one page, frame or worker has run, as V8 tells it over Playwright's own session with that target.
import { setTimeout as sleep } from 'node:timers/promises';
import { rangeKey } from '../../../../../lib/coverage/ran.js';
import { fieldOf } from '../../../../../lib/field-of.js';

/** A page that spins, or has a dialog open, does not answer. */
const ANSWER_MS = 3000;
/**
 * A navigation takes the counts with it, so the page pauses first. This is in a world of its own, which the page cannot see.
 * It is added anew as the page goes on, to come after the page's own listeners.
 */
const PAUSE_BEFORE_LEAVING = `{
  const kilnPause = () => { debugger; };
  const listen = () => { removeEventListener('beforeunload', kilnPause); addEventListener('beforeunload', kilnPause); };
  listen();
  addEventListener('load', listen);
  addEventListener('click', () => setTimeout(listen), true);
  globalThis.navigation?.addEventListener('navigate', listen);
}`;

export interface Session {
  send(method: string, params?: object): Promise<unknown>;
  on(event: string, listener: (params: unknown) => void): void;
}

export interface ParsedScript {
  hash: string;
  url: string;
  mapAddress: string;
  readText(): Promise<unknown>;
}

/** What the targets of one worker share. */
export interface Surroundings {
  onScript(script: ParsedScript): void;
  /** Reads every target, since one that leaves takes its workers with it. */
  onPause(): Promise<unknown>;
  /** For a script of another target in the same process. */
  hashOf(key: string): string | undefined;
}

interface Counts {
  scriptId: string;
  url: string;
  functions: { ranges: { startOffset: number; endOffset: number; count: number }[] }[];
}

export class CoveredTarget {
  /** By a script's hash, whether each of its functions has run. V8 tells of a function only once, so this only grows. */
  readonly ranges = new Map<string, Map<number, boolean>>();
  /** Scripts of which anything may have run. */
  readonly whole = new Set<string>();
  readonly hashes = new Map<string, string>();
  readonly #session: Session;
  readonly #around: Surroundings;
  /** Those of its current document. */
  readonly #loaded = new Set<string>();
  /** Those of them that were read as it was about to leave. A popup's first document keeps the window of its blank one. */
  #readOnLeaving = new Set<string>();
  /** It has lived on since then: the navigation came to nothing, or was that of a frame inside it. */
  #hasStayed = false;
  #isCounting = false;

  constructor(session: Session, around: Surroundings) {
    this.#session = session;
    this.#around = around;
    session.on('Debugger.scriptParsed', (params) => this.#noteScript(params));
    session.on(
      'Debugger.paused',
      (params) => void this.#goOn(fieldOf(params, 'callFrames', '0', 'functionName') === 'kilnPause'),
    );
    session.on('Runtime.executionContextsCleared', () => this.#endDocument());
    for (const event of ['Page.frameNavigated', 'Page.frameStoppedLoading'])
      session.on(event, () => (this.#hasStayed = true));
  }

  /** The commands go out at once, so they come before any that lets the target run. */
  async start({ counts }: { counts: boolean }): Promise<void> {
    const script = { source: PAUSE_BEFORE_LEAVING, worldName: 'kiln-coverage' };
    this.#isCounting = counts;
    await Promise.allSettled([
      this.#session.send('Debugger.enable'),
      counts && this.#session.send('Page.addScriptToEvaluateOnNewDocument', script),
      counts && this.#session.send('Profiler.enable'),
      counts && this.#count(),
    ]);
  }

  /** With `restarts`, since the end of another session in its process has stopped the counting. */
  async read({ restarts = false } = {}): Promise<void> {
    const asked = this.#isCounting && this.#session.send('Profiler.takePreciseCoverage').catch(() => undefined);
    if (asked && restarts) this.#count().catch(() => {});
    const result = fieldOf(await Promise.race([asked, sleep(ANSWER_MS, undefined, { ref: false })]), 'result');
    if (Array.isArray(result)) for (const counts of result) this.#add(counts);
    else this.giveUpOnLoaded();
  }

  /** For when the test reads the counts itself. */
  stopCounting(): void {
    this.#isCounting = false;
  }

  giveUpOnLoaded(): void {
    for (const hash of this.#loaded) this.whole.add(hash);
  }

  end({ wasRead }: { wasRead: boolean }): void {
    if (this.#hasStayed) this.#readOnLeaving.clear();
    if (wasRead) this.#loaded.clear();
    this.#endDocument();
  }

  #endDocument(): void {
    for (const hash of this.#loaded) if (!this.#readOnLeaving.has(hash)) this.whole.add(hash);
    this.#loaded.clear();
    this.#readOnLeaving.clear();
  }

  #count(): Promise<unknown> {
    return this.#session.send('Profiler.startPreciseCoverage', { callCount: false, detailed: false });
  }

  /** Unless it `isLeaving`, the page has a `debugger` statement of its own. */
  async #goOn(isLeaving: boolean): Promise<void> {
    if (isLeaving) {
      await this.#around.onPause();
      this.#readOnLeaving = new Set(this.#loaded);
      this.#hasStayed = false;
    }
    await this.#session.send('Debugger.resume').catch(() => {});
  }

  #noteScript(params: unknown): void {
    const text = (name: string): string => String(fieldOf(params, name) ?? '');
    const [scriptId, url, mapAddress] = [text('scriptId'), text('url'), text('sourceMapURL')];
    // The browser's own hash is of the text alone, which two files may share.
    const hash = `${text('hash')} ${url.replace(/[?#].*/, '')}`;
    // What a test evaluates has neither.
    if (!/^(https?|file):/.test(url) && !mapAddress) return;
    this.hashes.set(`${scriptId} ${url}`, hash);
    this.#loaded.add(hash);
    const readText = async (): Promise<unknown> =>
      fieldOf(await this.#session.send('Debugger.getScriptSource', { scriptId }), 'scriptSource');
    this.#around.onScript({ hash, url, mapAddress, readText });
  }

  #add({ scriptId, url, functions }: Counts): void {
    const hash = this.hashes.get(`${scriptId} ${url}`) ?? this.#around.hashOf(`${scriptId} ${url}`);
    if (!hash) return;
    const known = this.ranges.get(hash) ?? new Map<number, boolean>();
    this.ranges.set(hash, known);
    for (const { startOffset, endOffset, count } of functions.flatMap(({ ranges }) => ranges.slice(0, 1))) {
      const key = rangeKey(startOffset, endOffset);
      known.set(key, count > 0 || Boolean(known.get(key)));
    }
  }
}
