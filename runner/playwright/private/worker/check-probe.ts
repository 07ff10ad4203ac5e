// The worker's end of `lib/repairs/probe.ts`. It has the user's own check look before each action, and notes what that showed.
import { AsyncLocalStorage } from 'node:async_hooks';
import { appendFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { inspect } from 'node:util';
import type { Expect, TestInfo } from '@playwright/test';
import { fieldOf } from '../../../../lib/field-of.js';
import { copyOf, type Earlier, type Look, type Reading, refusalFor, typeOf } from '../../../../lib/repairs/reading.js';
import { mask } from '../../../../lib/secrets/mask.js';
import { currentTestInfo } from '../modules.js';
import { type ServerCall, tapCalls } from './delays/calls.js';

const LOOK_LIMIT_MS = 3000;
const BETWEEN_LOOKS_MS = 5;
const WAITS_FOR_ITS_ELEMENT =
  /^Frame\.(inner|textContent|inputValue|getAttribute|is(?!Visible|Hidden)|aria|waitForSelector)/;
const OF_A_TEST = /^(Frame|ElementHandle|JSHandle|Page|BrowserContext|APIRequestContext)\./;
const ONLY_READS =
  /\.(__|dispose|expect|is[A-Z]|inner|inputValue|textContent|get[A-Z]|content|owner|title|query|resolve|aria|boundingBox|screenshot|waitFor|consoleMessages|pageErrors|requests|cookies|storageState|updateSubscription|fetchResponseBody)/;
/** A script may read or act. Only the code can tell which. */
const RUNS_A_SCRIPT = /\.eval/;

type Take = () => Promise<{
  value: unknown;
  expected: unknown[];
  asked: unknown;
  assert(value: unknown, expected: unknown[]): void;
}>;
/** Makes the declarations that the way to the check needs, and gives that way. */
type Approach = () => Promise<() => Promise<unknown>>;

interface Site {
  approach: Approach;
  /** One from before each action. */
  looks: Earlier[];
  /** Once an action has begun. */
  onTheWay?: Set<string>;
}

/** Code that Kiln runs and the test would not. `settle` is there for a look before the test has got to the check. */
interface Errand {
  settle?(look: Earlier): void;
  /** What a failure means by now. */
  ifFails: 'absent' | 'unknown';
  hasActed: boolean;
}

export class CheckProbe {
  readonly #file: string;
  readonly #errands = new AsyncLocalStorage<Errand>();
  /** By site, each until the test arrives at the check from there. */
  readonly #sites = new Map<number, Site>();
  #areScriptsActions = false;
  #test: TestInfo | undefined;

  /** Each reading is added to `file`, as a line of JSON. */
  constructor(file: string) {
    this.#file = file;
    tapCalls((call) => this.#around(call));
  }

  get isEarly(): boolean {
    return this.#errands.getStore()?.settle !== undefined;
  }

  /** From here to the check, a look comes before each action. Until `rest`, a script counts as one. */
  watch(site: number, approach: Approach): void {
    if (this.isEarly) return;
    this.#forgetOtherTests();
    this.#sites.set(site, { approach, looks: [] });
    this.#areScriptsActions = true;
  }

  rest(): void {
    if (!this.isEarly) this.#areScriptsActions = false;
  }

  async look(): Promise<void> {
    if (this.isEarly) return;
    this.#forgetOtherTests();
    for (const [id, site] of this.#sites) {
      const info = currentTestInfo();
      if (info?.timeout) info.setTimeout(info.timeout + LOOK_LIMIT_MS);
      site.looks.push(await this.#lookEarly(site.approach));
      if (!site.onTheWay) void this.#follow(id, site);
    }
  }

  /** Stands before the check's read, and waits as the retry would. */
  async check(expect: Expect, take: Take): Promise<void> {
    const early = this.#errands.getStore();
    if (early?.settle) {
      early.ifFails = 'absent';
      const { value, expected, passes } = await lookWith(take);
      early.settle({ value: copyOf(value), expected: expected.map((each) => copyOf(each, 1)), held: passes(value) });
      throw new Error('The look has been taken.');
    }
    this.#forgetOtherTests();
    const [[site, { looks, onTheWay = [] }] = [0, { looks: [], onTheWay: [] }]] = this.#sites;
    // Another site's look may be this arrival's, if a condition has kept the test from one of them.
    const heldElsewhere = [...this.#sites.values()].flatMap((other) => other.looks).filter(isHeld);
    this.#sites.delete(site);
    const errand: Errand = { ifFails: 'absent', hasActed: false };
    const wrong = new Set<string>();
    const last = await this.#errands.run(errand, () => lookUntilRight(expect, take, wrong));
    for (const look of looks) if (typeof look === 'object') wrong.delete(textOf(look.value));
    const reading: Reading = {
      refusal: errand.hasActed ? 'effect' : refusalFor([...looks, ...heldElsewhere], last),
      expectedType: typeOf(last?.expected[0]),
      isLocator: /^_?Locator\d*$/.test(String(fieldOf(last?.asked, 'constructor', 'name'))),
      onTheWay: [...onTheWay],
      waitedOut: [...wrong],
    };
    appendFileSync(this.#file, `${JSON.stringify(reading)}\n`);
  }

  async #around(call: ServerCall): Promise<unknown> {
    const { method, origin } = call;
    const errand = this.#errands.getStore();
    if (errand?.settle && (await waitsInVain(call))) throw new Error('The element is not there yet.');
    if (!origin || !OF_A_TEST.test(method) || ONLY_READS.test(method)) return call.send();
    if (errand && !RUNS_A_SCRIPT.test(method)) {
      Object.assign(errand, { hasActed: true, ifFails: 'unknown' });
      throw new Error(`Kiln does not repeat ${origin.apiName}.`);
    }
    if (!errand && (this.#areScriptsActions || !RUNS_A_SCRIPT.test(method))) await this.look();
    return call.send();
  }

  /** Looks again and again while the test goes on, until it arrives at the check or ends. */
  async #follow(id: number, site: Site): Promise<void> {
    const [test, seen] = [this.#test, new Set<string>()];
    site.onTheWay = seen;
    while (this.#sites.get(id) === site && currentTestInfo() === test) {
      const look = await this.#lookEarly(site.approach);
      if (typeof look === 'object') seen.add(textOf(look.value));
      await sleep(BETWEEN_LOOKS_MS, undefined, { ref: false });
    }
  }

  async #lookEarly(approach: Approach): Promise<Earlier> {
    return new Promise((settle) => {
      const errand: Errand = { settle, ifFails: 'absent', hasActed: false };
      // What the check is to read may be a popup that only the action opens.
      let hasApproached = false;
      const go = async (): Promise<void> => {
        const toCheck = await approach();
        [errand.ifFails, hasApproached] = ['unknown', true];
        await toCheck();
      };
      void sleep(LOOK_LIMIT_MS, undefined, { ref: false }).then(() => settle(hasApproached ? 'unknown' : 'absent'));
      this.#errands.run(errand, go).then(
        () => settle('unknown'),
        (error: unknown) => settle(isUnsetVariable(error) ? 'unknown' : errand.ifFails),
      );
    });
  }

  #forgetOtherTests(): void {
    if (this.#test === currentTestInfo()) return;
    this.#test = currentTestInfo();
    this.#sites.clear();
    this.#areScriptsActions = false;
  }
}

async function waitsInVain({ method, params, target, sendOwn }: ServerCall): Promise<boolean> {
  const [selector, state] = [fieldOf(params, 'selector'), fieldOf(params, 'state')];
  if (!WAITS_FOR_ITS_ELEMENT.test(method) || !selector || state === 'hidden' || state === 'detached') return false;
  return fieldOf(await sendOwn(target, 'queryCount', { selector }), 'value') === 0;
}

async function lookUntilRight(
  expect: Expect,
  take: Take,
  wrong: Set<string>,
): Promise<(Look & { asked: unknown }) | undefined> {
  let last: Awaited<ReturnType<typeof lookWith>> | undefined;
  const isRight = async (): Promise<boolean> => {
    last = await lookWith(take);
    if (last.passes(last.value)) return true;
    wrong.add(textOf(last.value));
    return false;
  };
  try {
    await expect.poll(isRight, { intervals: [50] }).toBe(true);
  } catch {
    // The check itself comes next, and fails in its own words.
  }
  return last;
}

async function lookWith(take: Take): Promise<Look & { asked: unknown }> {
  const { assert, ...look } = await take();
  const passes = (value: unknown): boolean => {
    try {
      assert(value, look.expected);
      return true;
    } catch {
      return false;
    }
  };
  return { ...look, passes };
}

/** It says nothing of the page, as a read that gave `null` does. */
function isUnsetVariable(error: unknown): boolean {
  return error instanceof ReferenceError || (error instanceof TypeError && !/\bnull\b/.test(error.message));
}

function textOf(value: unknown): string {
  return mask(inspect(value, { breakLength: Infinity }));
}

function isHeld(look: Earlier): boolean {
  return typeof look === 'object' && look.held;
}
