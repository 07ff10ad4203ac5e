// Tells the runner which scripts the pages of each attempt loaded, and which of their functions ran.
import type { BrowserContext, TestInfo } from '@playwright/test';
import type { ScriptRun } from '../../../../../lib/coverage/ran.js';
import { fieldOf } from '../../../../../lib/field-of.js';
import { fromWorker } from '../../../channels/worker-channel.js';
import { contextOf, type ServerCall, tapCalls } from '../delays/calls.js';
import { readMap } from '../places/page-scripts.js';
import { onAttempt } from '../worker-events.js';
import type { CoveredTarget, ParsedScript } from './covered-target.js';
import { Targets } from './targets.js';

const CLOSES = /^(Page|BrowserContext|Browser)\.close$/;

export function hookCoverage(): void {
  const coverage = new WorkerCoverage();
  if (!tapCalls((call) => coverage.around(call))) return;
  let hooksStep: unknown;
  onAttempt({
    begin: (info) => coverage.begin(info),
    hear: (event, params) => {
      if (event === 'stepBegin' && fieldOf(params, 'title') === 'Before Hooks') hooksStep = fieldOf(params, 'stepId');
      if (event === 'stepEnd' && fieldOf(params, 'stepId') === hooksStep) coverage.endSetUp();
    },
    end: () => coverage.end(),
  });
}

interface Underway {
  info: TestInfo;
  ended: CoveredTarget[];
  /** It has used a browser that cannot record. */
  isBlind?: boolean;
}

class WorkerCoverage {
  readonly #targets = new Targets(
    (script) => this.#sendOnce(script),
    (target) => this.#underway?.ended.push(target),
  );
  readonly #canRecord = new WeakMap<object, boolean>();
  readonly #sentScripts = new Set<string>();
  readonly #sentRanges = new Map<string, Set<number>>();
  /** A call that closes something waits for these. */
  readonly #pending = new Set<Promise<unknown>>();
  /** Pages that hooks and fixtures opened and closed, as for a worker's login. Later tests may rest on them too. */
  readonly #ofSetUp: CoveredTarget[] = [];
  #underway: Underway | undefined;
  #context: BrowserContext | undefined;

  begin(info: TestInfo): void {
    this.#underway = { info, ended: [] };
  }

  endSetUp(): void {
    this.#ofSetUp.push(...(this.#underway?.ended.splice(0) ?? []));
  }

  end(): void {
    const [underway, alive] = [this.#underway, this.#targets.alive];
    this.#underway = undefined;
    if (!underway || underway.isBlind || underway.info.status !== underway.info.expectedStatus) return;
    const { testId, status, duration } = underway.info;
    const targets = [...this.#ofSetUp, ...underway.ended, ...alive];
    const send = (): void =>
      fromWorker.send('covered', {
        testId,
        ms: duration,
        isSkipped: status === 'skipped',
        scripts: this.#runsOf(targets),
      });
    if (alive.length === 0) send();
    else this.#waitFor(this.#targets.read().then(send));
  }

  async around(call: ServerCall): Promise<unknown> {
    const context = contextOf(call.target);
    const owner = context ?? (call.method.startsWith('Browser.newContext') ? Object(call.target) : undefined);
    if (owner && !this.#canRecord.has(owner)) {
      this.#canRecord.set(owner, !call.isRemote && this.#targets.follow(owner));
      if (context) this.#keepRequestsOpen(context);
    }
    if (owner && this.#underway && !this.#canRecord.get(owner)) this.#underway.isBlind = true;
    if (!CLOSES.test(call.method)) {
      this.#context = context ?? this.#context;
      return call.send();
    }
    await Promise.all(this.#pending);
    return this.#targets.whileClosing(() => call.send());
  }

  /** Maps are fetched through a context's requests, which it ends before it asks to be closed. */
  #keepRequestsOpen({ request }: BrowserContext): void {
    const { dispose } = request;
    request.dispose = async (options): Promise<void> => {
      await Promise.all(this.#pending);
      return dispose.call(request, options);
    };
  }

  #sendOnce({ hash, url, mapAddress, readText }: ParsedScript): void {
    if (this.#sentScripts.has(hash)) return;
    this.#sentScripts.add(hash);
    const both = Promise.all([readText().catch(() => undefined), readMap(mapAddress, url, this.#context)]);
    this.#waitFor(
      both.then(([text, map]) => {
        // Its page may have gone too soon, and the next one can try again.
        if (typeof text !== 'string' || (mapAddress && !map)) this.#sentScripts.delete(hash);
        // A query may hold a secret.
        fromWorker.send('script', {
          hash,
          url: url.replace(/[?#].*/, ''),
          map,
          ...(typeof text === 'string' && { text }),
        });
      }),
    );
  }

  #waitFor(work: Promise<unknown>): void {
    const done = work.catch(() => {}).finally(() => this.#pending.delete(done));
    this.#pending.add(done);
  }

  #runsOf(targets: CoveredTarget[]): ScriptRun[] {
    return targets.flatMap(({ ranges, whole }) =>
      [...new Set([...ranges.keys(), ...whole])].map((hash) => {
        const run: ScriptRun = { hash, ran: [], idle: [], isWhole: whole.has(hash) };
        const sent = this.#sentRanges.get(hash) ?? new Set();
        this.#sentRanges.set(hash, sent);
        for (const [key, hasRun] of ranges.get(hash) ?? []) {
          if (hasRun) run.ran.push(key);
          else if (!sent.has(key)) run.idle.push(key);
          sent.add(key);
        }
        return run;
      }),
    );
  }
}
