// What a test and its pages did in one attempt. Times are milliseconds since it began.
import { idOf, isAmong, type RaceKind, type Thing } from './thing.js';
import type { Viewed } from './views.js';

/** One call of the test to a page. */
export interface TestStep {
  /** Its line, as in `cart.spec.ts:12 #2`. */
  name: string;
  /** Such as `locator.click`. */
  call: string;
  /** For a step in a helper: the line of the test that led there. */
  caller?: string;
  atMs: number;
  endMs?: number;
}

/** One occurrence of a thing. */
export interface Moment extends Thing {
  /** When it was due. */
  atMs: number;
  /** How long Kiln held it. */
  lateMs: number;
  /** The step that was blocked when it was released. */
  blockedAt?: string;
  /** Of a request that was answered. */
  endMs?: number;
  /** When its headers came. A body that the page never reads has no end. */
  answeredMs?: number;
  /** Of a request whose name has a star for a part that reads like a word. */
  exactName?: string;
  /** Of the answer to a document or a call, in a run with nothing late. */
  digest?: string;
  /** Such as a request's resource type, or a timer's length. */
  detail?: string;
  /** A request that was to be late, and that Kiln never had in hand. */
  escaped?: true;
  /** In a run that `locates`: the user's line that caused it, and the one that called that. */
  lines?: SourceLine[];
}

/** `file` is relative to the config's folder. For a file that is not on disk, it is as the source map has it. */
export interface SourceLine {
  file: string;
  line: number;
  source?: string;
}

export interface Timeline {
  steps: TestStep[];
  moments: Moment[];
}

export const NO_TIMELINE: Timeline = { steps: [], moments: [] };

/** What became of a text that the test typed. The text itself stays in the worker. */
export interface Typed {
  step: string;
  /** The requests that had it in their bodies. */
  sentBy: string[];
  /** Those that began before the first of them, and had it in their answers. */
  answeredBy: string[];
  /** It may be in an answer by chance. */
  isShort?: boolean;
}

export interface Trace extends Timeline {
  /** In a run with nothing late. */
  typed?: Typed[];
  /** In a run that `compares`: those that its pages ran in an earlier version. */
  staleFiles?: string[];
  /** In a run that `views`, if it got to that step. */
  viewed?: Viewed;
  /** `page.clock` controls its timers and frames. */
  hasFakeClock?: boolean;
  /** It has made requests of its own, as through the `request` fixture. */
  callsServer?: boolean;
  /** Its pages have started workers. */
  hasWorkers?: boolean;
  /** It has used pages that were open before Kiln heard of them, as those of Electron are. */
  hasEarlierPages?: boolean;
  /** The longest that a step waited on a page in which nothing happened, and that step. */
  stillMs?: number;
  stillAt?: string;
  /** A step was made to time out early. */
  wasCutShort?: boolean;
  /** How many of each kind were to be late and were not held, whatever the reason. */
  notHeld?: Partial<Record<RaceKind, number>>;
  /** Its assertions, those of hooks and fixtures included, each named by its line. */
  checks: { name: string; atMs: number }[];
  /** The text of the test's own margin annotation. */
  margin?: string;
}

/** The `call` of a step that misses what has come before it. */
export const WAITS_FOR_EVENT = /\.waitFor(Response|Request|Event|Navigation)$/;

/** The `call` of a step that is input to a page. */
export const ACTION =
  /\.(click|dblclick|tap|fill|press|pressSequentially|type|insertText|check|uncheck|selectOption|hover|down|up|dragTo|goBack|goForward|reload|setInputFiles|focus|blur|clear|setChecked|dispatchEvent|dragAndDrop|wheel)$/;

export const MARGIN_ANNOTATION = 'kiln:margin';

/** The `detail` of a document that `goto` waits for. The test stands still meanwhile, so its delay would show nothing. */
export const AWAITED_DOCUMENT = 'navigation';

/** The `detail` of a script that is a module. */
export const MODULE = 'module';

/** The things of a timeline that are among `late`, each once, in the order of their last occurrences. */
export function thingsIn({ moments }: Timeline, late: readonly string[]): Thing[] {
  const found = new Map<string, Thing>();
  for (const { kind, name, detail } of moments.toSorted((a, b) => a.atMs - b.atMs)) {
    const thing = { kind, name };
    if (detail === AWAITED_DOCUMENT || !isAmong(late, thing)) continue;
    found.delete(idOf(thing));
    found.set(idOf(thing), thing);
  }
  return [...found.values()];
}

export function heldIn({ moments }: Timeline): Moment[] {
  return moments.filter(({ lateMs }) => lateMs > 0);
}

/** A request that the page's code made, and waits for. */
export function isData({ kind, detail }: Moment): boolean {
  return kind === 'request' && (detail === 'fetch' || detail === 'xhr');
}

/** When its answer came, or else when it was due. */
export function arrivalOf({ atMs, answeredMs, endMs }: Moment): number {
  return answeredMs ?? endMs ?? atMs;
}

export function isSleep({ call }: TestStep): boolean {
  return call.endsWith('.waitForTimeout');
}

/** The `call` of a step that waits for a page's files. */
export const LOADS_PAGE = /\.(goto|reload|goBack|goForward|setContent)$/;

/** It acts on the page, or loads another. */
export function isInput({ call }: TestStep): boolean {
  return ACTION.test(call) || LOADS_PAGE.test(call);
}

/** The steps that began while this was being held, and did not wait for it. */
export function stepsThatOvertook({ atMs, lateMs, blockedAt }: Moment, { steps }: Timeline): TestStep[] {
  return steps.filter((step) => step.atMs > atMs && step.atMs < atMs + lateMs && step.name !== blockedAt);
}

export function releaseOf({ atMs, lateMs }: Moment): number {
  return atMs + lateMs;
}

/** When the page started it. A timer is noted only as it comes due. */
export function startOf({ kind, atMs, detail = '0' }: Moment): number {
  return kind === 'timer' ? atMs - Number.parseInt(detail, 10) : atMs;
}

export function isWrite({ kind, name }: Moment): boolean {
  return kind === 'request' && !/^(GET|HEAD|OPTIONS) /.test(name);
}

/** A message that a server has sent when it liked. */
export function isPush({ kind, detail }: Moment): boolean {
  return kind === 'message' && (detail === 'WebSocket' || detail === 'EventSource');
}
