// Advice for a race that has no repair. It says what to wait for, which only the user can write.

import type { FoundRace } from '../races/found-race.js';
import { failedLineOf, shownThingOf } from '../races/found-race.js';
import { failureOf } from '../results/attempt.js';
import { describeThing, familyOf, idOf, placeIn } from '../stress/thing.js';
import { heldIn, isData, MODULE, NO_TIMELINE, type TestStep, type Timeline, WAITS_FOR_EVENT } from '../stress/trace.js';
import { earlyStepOf } from './lead.js';
import { type Line, nameOfLine } from './repair.js';

/** A sentence that begins with a line of the suite, which is quoted below it. */
export interface Prose {
  at: Line | undefined;
  text: string;
}

const LONG_TIMER_MS = 100;
/** Playwright's error begins with the call that failed. */
const FAILED_CALL = /^(?:\w*Error: )?(\w+\.\w+): /;
const KEYS = /\.(press|pressSequentially|type|insertText|down)$/;

export function proseFor(race: FoundRace): Prose {
  const { kind, name, cures } = race;
  const [failedAt, failing] = [failedLineOf(race), race.failing.trace ?? NO_TIMELINE];
  if (kind === 'insideAction' && !cures)
    return about(
      placeIn(name),
      'counts on its keys coming close together. Stop time with page.clock while typing, or enter the text at once if the keys are not what is tested',
    );
  if (familyOf(kind) === 'test' && !cures) return about(failedAt, holdTheMoment(race, failing));
  const step = earlyStepOf(race);
  if (step) return about(placeIn(step.caller ?? step.name), waitBefore(race, failing, step));
  if (kind === 'request' || cures) return about(failedAt, waitBefore(race, failing, undefined));
  return about(
    failedAt,
    'does not see what it expects when that is late. Wait first for something that shows it has come. If the line needs a state which passes by itself, hold that with page.route or page.clock until the test has looked',
  );
}

function about(at: Line | undefined, text: string): Prose {
  return { at, text: `${at ? nameOfLine(at) : 'The line that fails'} ${text}` };
}

/** The test needs a state that ends by itself, or listens too late for its end. */
function holdTheMoment(race: FoundRace, failing: Timeline): string {
  const [, failedCall = ''] = FAILED_CALL.exec(failureOf(race.failing.attempt).message) ?? [];
  if (WAITS_FOR_EVENT.test(failedCall))
    return 'begins to wait after what it waits for may have come. Begin the wait before the action that causes it, and await it afterwards';
  const pause = heldIn(failing).find((moment) => idOf(moment) === idOf(race));
  const during = failing.moments.filter(
    ({ atMs, endMs = atMs }) => pause && endMs >= pause.atMs && endMs <= pause.atMs + pause.lateMs,
  );
  // Of an answer and a timer that is long enough to be meant, the last is taken to have ended the state.
  const ending = during
    .filter(
      ({ kind, detail = '' }) =>
        kind === 'request' || (kind === 'timer' && Number.parseInt(detail, 10) > LONG_TIMER_MS),
    )
    .sort((a, b) => (a.endMs ?? a.atMs) - (b.endMs ?? b.atMs))
    .at(-1);
  const hold =
    ending?.kind === 'request'
      ? `Hold the answer to ${ending.name} in page.route(${globOf(ending.name)}, …) until the test has looked`
      : "Stop the page's time with page.clock.pauseAt() before the action that starts it, and move it on with page.clock.runFor()";
  return `needs something that passes by itself. If that is an event, listen before the action that causes it. ${hold}`;
}

function waitBefore(race: FoundRace, failing: Timeline, step: TestStep | undefined): string {
  const late = failing.moments.find((moment) => idOf(moment) === idOf(race));
  const pending = race.cures ? 'the page is still at work' : `${describeThing(shownThingOf(race))} is still pending`;
  const lead = `goes ahead while ${pending}.`;
  if (late?.detail === 'script' || late?.detail === MODULE)
    return `${lead} Wait first for something that this script shows. If it shows nothing, have the page disable the control until it has run`;
  if (late && isData(late) && !race.cures)
    return `${lead} Wait first for what its answer shows, or for that answer by its method and path, with a page.waitForResponse() that begins before the action that asks for it`;
  const isAboutFocus = step && KEYS.test(step.call);
  return `${lead} Wait first for ${isAboutFocus ? 'the focus to be where the keys should go, with toBeFocused()' : 'something that shows it is done'}`;
}

/** As code. The last star is for a query. */
function globOf(request: string): string {
  const path = request.replace(/^\S+ | #\d+$/g, '');
  return `'**${path.replace(/['\\]/g, '\\$&')}${path.endsWith('*') ? '' : '*'}'`;
}
