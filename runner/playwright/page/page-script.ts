import { seededNumber } from '../../../lib/stress/pins.js';
import { askBeforeRequests } from './ask-before-requests.js';
import { frameQueueOf } from './frame-queue.js';
import { installInPage } from './install.js';
import { lateAnimations } from './late-animations.js';
import { lateAutofocus } from './late-autofocus.js';
import { lateEvents } from './late-events.js';
import { lateMessages } from './late-messages.js';
import { lateRendering } from './late-rendering.js';
import { lateStorage } from './late-storage.js';
import { lateTimers } from './late-timers.js';
import { waitingLineOf } from './line.js';
import type { PagePlan } from './page-kit.js';
import { type PendingWork, pendingWorkOf } from './pending-work.js';
import { markWorkers, moveClock, type PagePins, pinPage } from './pins.js';
import { tellRequestCallers } from './tell-request-callers.js';

/** The text of the script for a page. It tells the worker what it sees by calling the global `binding`. */
export function pageScript(binding: string, plan: PagePlan): string {
  const parts = [
    lateTimers,
    lateRendering,
    lateAnimations,
    lateAutofocus,
    lateMessages,
    lateEvents,
    lateStorage,
  ].join();
  const code = `{ lineOf: ${waitingLineOf}, framesOf: ${frameQueueOf}, pendingOf: ${pendingWorkOf}, parts: [${parts}] }`;
  return `(${installInPage})(${JSON.stringify(binding)}, ${JSON.stringify(plan)}, ${code})`;
}

/** The text of an expression for a page that has that script, as `PendingWork` has it. */
export function busyScript(binding: string, ...terms: Parameters<PendingWork['busyForMs']>): string {
  return `window[Symbol.for(${JSON.stringify(binding)})]?.busyForMs(${terms})`;
}

/** The text of the script for a page whose requests are held. */
export function requestScript(binding: string): string {
  return `(${askBeforeRequests})(${JSON.stringify(binding)})`;
}

/** The text of the script for a page whose requests are traced to their lines. */
export function callerScript(binding: string): string {
  return `(${tellRequestCallers})(${JSON.stringify(binding)})`;
}

/** The text of the script for a page whose clock or random numbers are pinned. */
export function pinScript(binding: string, pins: PagePins): string {
  const code = `{ moveClock: ${moveClock}, markWorkers: ${markWorkers}, seededNumber: ${seededNumber} }`;
  return `(${pinPage})(${JSON.stringify(binding)}, ${JSON.stringify(pins)}, ${code})`;
}

/** The text that stands in for a web worker's script at this address, whose last parameter is from `markWorkers`. */
export function workerClockScript(marked: string, offsetMs: number): string {
  const [, own = '', kind] = /^(.*)[?&]\w+=(\w+)$/.exec(marked) ?? [];
  const move = `(${moveClock})(() => ${offsetMs});`;
  if (kind === 'classic') return `${move} importScripts(${JSON.stringify(own)});`;
  // A module's imports run before its own code.
  const first = marked.replace(/\w+$/, 'first');
  return kind === 'first' ? move : `import ${JSON.stringify(first)}; import ${JSON.stringify(own)};`;
}
