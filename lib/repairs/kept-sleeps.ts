// A sleep does two jobs: it waits for the right thing, and gives a wrong thing time to happen. A repair takes over only the
// first. So a sleep goes only when the user asks, and only where no other check was seen to come in its wake.
import type { Node } from '@babel/types';
import type { Searched } from '../races/gate.js';
import { familyOf, placeIn } from '../stress/thing.js';
import { ACTION, heldIn, isSleep as isSleepStep, type TestStep, type Trace } from '../stress/trace.js';
import { assertionOf, looksOnce } from './assertion.js';
import type { Candidate } from './candidates.js';
import type { Code } from './code.js';
import type { Draft } from './draft.js';
import { remove } from './layout.js';
import { lineOf, ownNodesOf } from './nodes.js';
import { type Line, nameOfLine } from './repair.js';
import { isSleep } from './sleeps.js';

const GIVEN_UP = 'a duplicate, an error or any other wrong thing that comes after the right one';

/** The sleeps just before the repaired lines of one test. */
export class KeptSleeps {
  readonly #draft: Draft;
  readonly #start: Draft;
  readonly #sleeps: { code: Code; statement: Node; at: Line }[];
  /** Those that end a helper, where other callers go on differently. */
  readonly #inHelpers: string[];
  /** Why they stay whatever the user asks. */
  readonly #need: string | undefined;

  /** `others` are the traces of the other tests that use the repaired lines. */
  constructor(draft: Draft, start: Draft, files: string[], { search }: Searched, others: Trace[]) {
    this.#draft = draft;
    this.#start = start;
    const codes = files.flatMap((file) => draft.get(file) ?? []);
    this.#sleeps = draft.changesSince(start).flatMap(({ after: code }) =>
      code.nodes.flatMap((statement) => {
        const [next] = isSleep(statement, code, codes) ? code.neighboursOf(statement).after : [];
        const isMadeUp = next && draft.hasNew({ file: code.file, line: lineOf(next) }, start) && waits(next, code);
        const at = draft.originOf({ file: code.file, line: lineOf(statement) });
        return isMadeUp ? [{ code, statement, at }] : [];
      }),
    );
    const own = search?.watched?.trace;
    this.#need =
      own && this.#repairedTimesIn(own).length > 0
        ? this.#needIn([own, ...others])
        : 'Kiln could not see what follows it';
    const seen = (own?.steps ?? []).filter(
      (step, at, all) => isSleepStep(step) && this.#isRepairedStep(all[at + 1], draft),
    );
    const listed = this.#sleeps.map(({ at }) => nameOfLine(at));
    this.#inHelpers = [...new Set(seen.map(({ name }) => this.#savedName(name)))].filter((at) => !listed.includes(at));
  }

  /** The draft without them. Nothing if there are none that may go. */
  dropped(): Candidate | undefined {
    if (this.#need || this.#sleeps.length === 0) return undefined;
    let draft = this.#draft;
    for (const code of new Set(this.#sleeps.map((sleep) => sleep.code))) {
      const inFile = this.#sleeps.filter((sleep) => sleep.code === code);
      const edited = code.with(inFile.map(({ statement }) => remove(statement, code)));
      if (!edited) return undefined;
      draft = draft.with(edited);
    }
    return { draft, repairs: this.#sleeps.map(({ at }) => ({ kind: 'sleep', ...at, summary: 'no longer sleeps' })) };
  }

  /** A check that passes before the late thing has come is not what waits for it, and only the sleep gave it a meaning. */
  objectionTo({ draft }: Candidate, { search }: Searched): string | undefined {
    const waited = (search?.replayed ?? []).every(({ trace, attempt: { stress } }) => {
      const checks = trace?.steps.filter((step) => this.#isRepairedStep(step, draft)) ?? [];
      if (!trace || checks.length === 0 || stress?.condition !== 'race' || stress.late.length === 0) return true;
      const [late] = heldIn(trace);
      if (late && familyOf(late.kind) === 'test') return true;
      // What is still held when the test ends is late until then.
      return late !== undefined && checks.some(({ endMs = 0 }) => endMs > late.atMs + late.lateMs);
    });
    return waited ? undefined : 'the check passes before the late thing has come.';
  }

  /** `without` is what went wrong when they were dropped. */
  notes(without?: string): string[] {
    const unneeded = `That may now be unneeded. --drop-sleeps removes it, but the test may then miss ${GIVEN_UP}.`;
    const ending = this.#need ? `, since ${this.#need}.` : without ? `. Without that, ${without}` : `. ${unneeded}`;
    return [...this.#sleeps.map(({ at }) => `${nameOfLine(at)} still sleeps${ending}`), ...this.#helperNotes()];
  }

  notesOnceDropped(): string[] {
    return [`Without its sleep, the test may miss ${GIVEN_UP}.`, ...this.#helperNotes()];
  }

  #helperNotes(): string[] {
    const ending = this.#need
      ? `, since ${this.#need}.`
      : '. That may now be unneeded in this test. Kiln leaves it, since other code may follow it elsewhere.';
    return this.#inHelpers.map((at) => `${at} still sleeps${ending}`);
  }

  /** Any other check between a repaired line and the next action, whatever it says and wherever it is written. */
  #needIn(traces: Trace[]): string | undefined {
    for (const trace of traces)
      for (const fromMs of this.#repairedTimesIn(trace)) {
        const toMs = trace.steps.find(({ call, atMs }) => ACTION.test(call) && atMs > fromMs)?.atMs ?? Infinity;
        const other = trace.checks.find(
          ({ name, atMs }) => fromMs <= atMs && atMs <= toMs && !this.#isRepaired(name, this.#draft),
        );
        if (other) return `the check at ${this.#savedName(other.name)} may need that time`;
      }
    return undefined;
  }

  /** When each repaired check began, and each wait that was moved ended. */
  #repairedTimesIn({ steps, checks }: Trace): number[] {
    const waits = steps.filter(
      (step) => /waitFor|__waitInfo__/.test(step.call) && this.#isRepairedStep(step, this.#draft),
    );
    const repaired = checks.filter(({ name }) => this.#isRepaired(name, this.#draft));
    return [...repaired.map(({ atMs }) => atMs), ...waits.map(({ endMs = 0 }) => endMs)];
  }

  #isRepairedStep(step: TestStep | undefined, draft: Draft): boolean {
    return [step?.name, step?.caller].some((name) => name && this.#isRepaired(name, draft));
  }

  /** A statement may have several lines, of which a repair always edits the first. */
  #isRepaired(name: string, draft: Draft): boolean {
    const { file = '', line = 0 } = placeIn(name) ?? {};
    const statements = draft.get(file)?.nodesAt(line) ?? [];
    const firstLines = statements.filter(({ type }) => type === 'ExpressionStatement').map(lineOf);
    return [line, ...firstLines].some((each) => draft.hasNew({ file, line: each }, this.#start));
  }

  #savedName(name: string): string {
    const at = placeIn(name);
    return at ? nameOfLine(this.#draft.originOf(at)) : name;
  }
}

function waits(statement: Node, code: Code): boolean {
  return ownNodesOf(statement).some((node) => {
    if (node.type !== 'AwaitExpression') return false;
    const assertion = assertionOf(node.argument, code);
    return assertion ? !looksOnce(assertion, code) : node.argument.type === 'Identifier';
  });
}
