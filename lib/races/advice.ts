// What to write instead. It quotes the user's own lines, and what it cannot know it leaves as `…`.

import { familyOf, idOf, placeIn, type Suspect } from '../stress/suspect.js';
import { heldIn, isSleep, stepsThatOvertook, type TestStep, type Timeline } from '../stress/trace.js';
import { frameWaitFor } from './frame-wait.js';
import { retryingFormOf, spentReadOf } from './retrying.js';
import type { SourceFile } from './statement.js';

export interface Case {
  late: Suspect;
  cures: boolean;
  failedAt: Line | undefined;
  failing: Timeline;
  sourceOf(file: string): SourceFile | undefined;
}

interface Line {
  file: string;
  line: number;
}

export const ACTION =
  /\.(click|dblclick|tap|fill|press|pressSequentially|type|insertText|check|uncheck|selectOption|hover|down|up|dragTo|goBack|goForward|reload|setInputFiles)$/;
const LONG_TIMER_MS = 100;
const KEYS = /\.(press|pressSequentially|type|insertText|down)$/;

export function adviceFor(given: Case): string[] {
  const { late, cures } = given;
  if (late.kind === 'insideAction' && !cures) return typeAtOnce(given);
  if (familyOf(late.kind) === 'test' && !cures) return listenFirst(given) ?? holdTheMoment(given);
  const advice = [...waitBeforeActing(given), ...lookUntilItPasses(given)];
  if (advice.length > 0) return advice;
  if (late.kind === 'request' || cures) return waitBefore(given.failedAt, given, undefined);
  return [
    `With that late, ${nameOf(given.failedAt)} never sees what it expects. If that is a state which passes by itself, hold it with page.route or page.clock until the test has looked. If not, the page itself counts on the order:`,
    `  ${quote(given.failedAt, given)}`,
  ];
}

function quote(at: Line | undefined, { sourceOf }: Case): string {
  return (at && sourceOf(at.file)?.quote(at.line)) || '…';
}

function nameOf(at: Line | undefined): string {
  return at ? `${at.file}:${at.line}` : 'the line that fails';
}

function typeAtOnce(given: Case): string[] {
  const at = placeIn(given.late.name);
  const line = quote(at, given);
  const atOnce = line
    .replace(/keyboard\.type\(/, 'keyboard.insertText(')
    .replace(/\.(pressSequentially|type)\(/, '.fill(');
  return [
    `${nameOf(at)} counts on its keys coming close together. Enter the text at once, or stop time with page.clock while typing:`,
    `- ${line}`,
    `+ ${atOnce.replace(/,\s*\{\s*delay:[^}]*\}/, '')}`,
  ];
}

/** The test starts to listen only after the action that it listens for. */
function listenFirst(given: Case): string[] | undefined {
  const { late, failedAt, sourceOf } = given;
  const at = placeIn(late.name);
  const source = failedAt && sourceOf(failedAt.file);
  const wait = failedAt && source?.callAt(failedAt.line, /^waitFor(Response|Request|Event|Navigation)$/);
  if (late.kind !== 'afterAction') return undefined;
  if (source && wait) {
    const [action, waiting] = [quote(at, given), quote(failedAt, given)];
    return [
      `What ${nameOf(failedAt)} waits for can be over before it starts to wait. Start before the action:`,
      ...[action, waiting].map((line) => `- ${line}`),
      ...[`const awaited = ${source.textOf(wait)};`, action, waiting.replace(source.textOf(wait), 'awaited')].map(
        (line) => `+ ${line}`,
      ),
    ];
  }
  const next = at && [1, 2, 3].map((by) => ({ ...at, line: at.line + by }));
  const listener = next?.find(({ file, line }) =>
    sourceOf(file)?.callAt(line, /^(on|once|route|waitFor(Response|Request|Event))$/),
  );
  return (
    listener && [
      `${nameOf(listener)} can start to listen too late. Move it above the action that it is for:`,
      `  ${quote(listener, given)}`,
    ]
  );
}

/** The test needs a state that ends by itself. */
function holdTheMoment(given: Case): string[] {
  const { late, failing, failedAt } = given;
  const pause = heldIn(failing).find((moment) => idOf(moment) === idOf(late));
  const during = failing.moments.filter(
    ({ atMs, endMs = atMs }) => pause && endMs >= pause.atMs && endMs <= pause.atMs + pause.lateMs,
  );
  // Of an answer and a timer that is long enough to be meant, the last is taken to have ended the state.
  const request = during
    .filter(
      ({ kind, detail = '' }) =>
        kind === 'request' || (kind === 'timer' && Number.parseInt(detail, 10) > LONG_TIMER_MS),
    )
    .sort((a, b) => (a.endMs ?? a.atMs) - (b.endMs ?? b.atMs))
    .at(-1);
  const lead = `${nameOf(failedAt)} needs a state that passes by itself.`;
  const check = `  ${quote(failedAt, given)}`;
  if (request?.kind === 'request')
    return [
      `${lead} Hold the answer to ${request.name} until the test has looked:`,
      '+ let answer = () => {};',
      '+ const looked = new Promise<void>((resolve) => (answer = resolve));',
      `+ await page.route(${globOf(request.name)}, (route) => looked.then(() => route.fallback()));`,
      '  …',
      check,
      '+ answer();',
    ];
  return [
    `${lead} Stop the page's time before the action that starts it, and move it on with page.clock.runFor():`,
    '+ await page.clock.install();',
    '+ await page.clock.pauseAt(Date.now() + 60_000);',
    '  …',
    check,
  ];
}

function waitBeforeActing(given: Case): string[] {
  const { late, cures, failing } = given;
  const pausedAt = failing.steps.findIndex(({ name }) => name === late.name);
  const early = cures
    ? failing.steps.slice(pausedAt + 1, late.kind === 'afterAction' && pausedAt >= 0 ? pausedAt + 2 : 0)
    : heldIn(failing).flatMap((moment) => stepsThatOvertook(moment, failing));
  // Each input raises its own events, and those of the last before the failure are what the page missed.
  const action = early.filter(({ call }) => ACTION.test(call)).at(late.kind === 'event' ? -1 : 0);
  return action ? waitBefore(placeIn(action.caller ?? action.name), given, action) : [];
}

function waitBefore(at: Line | undefined, given: Case, action: TestStep | undefined): string[] {
  const { late, cures, failing } = given;
  const line = `  ${quote(at, given)}`;
  const lead = `${nameOf(at)} does not wait for ${late.kind === 'request' && !cures ? late.name : 'the page'}.`;
  const detail = failing.moments.find((moment) => idOf(moment) === idOf(late))?.detail;
  if (detail === 'script')
    return [
      `${lead} Have the page show that it is ready, or disable the control until it is, and wait for that:`,
      "+ await expect(page.locator('[data-ready]')).toBeAttached();",
      line,
    ];
  if (late.kind === 'request' && !cures)
    return [
      `${lead} Wait for what its answer shows, or for the answer itself, from before the action that asks for it:`,
      `+ const answered = page.waitForResponse(${globOf(late.name)});`,
      '  …',
      '+ await answered;',
      line,
    ];
  if (late.kind === 'event' && action && !cures)
    return [
      `${lead} Let it handle its ${late.name.replace(/ #\d+$/, '')} first:`,
      `+ ${frameWaitFor(late.kind, 'page').code};`,
      line,
    ];
  const isAboutFocus = action && KEYS.test(action.call);
  return [
    `${lead} Wait for ${isAboutFocus ? 'the focus to be where the keys should go' : 'what it is still to do'}:`,
    `+ await expect(page.locator(…)).${isAboutFocus ? 'toBeFocused' : 'toBeVisible'}();`,
    line,
  ];
}

function lookUntilItPasses(given: Case): string[] {
  const { failedAt, failing, sourceOf } = given;
  const source = failedAt && sourceOf(failedAt.file);
  const retrying = source && retryingFormOf(source, failedAt.line);
  if (!retrying) return [];
  const sleep = failing.steps.slice(-2).find(isSleep);
  const read = spentReadOf(source, failedAt.line);
  return [
    `${nameOf(failedAt)} reads the page only once. Use an assertion that retries:`,
    ...(sleep ? [`- ${quote(placeIn(sleep.name), given)}`] : []),
    ...(read ? [`- ${read}`] : []),
    `- ${quote(failedAt, given)}`,
    `+ ${retrying}`,
  ];
}

/** As code. The last star is for a query. */
function globOf(request: string): string {
  const path = request.replace(/^\S+ | #\d+$/g, '');
  return `'**${path.replace(/['\\]/g, '\\$&')}${path.endsWith('*') ? '' : '*'}'`;
}
