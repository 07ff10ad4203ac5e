import type { Queues } from './install.js';
import type { PageKit } from './page-kit.js';

/** Autofocus cannot be held, so it is undone unseen and done again. It is the first focus that no input or script caused. */
export function lateAutofocus(kit: PageKit, { frames }: Queues): void {
  const state = { isSpent: false, isUndoing: false, mayBeInput: false };
  kit.listen(['pointerdown', 'keydown', 'keyup', 'click'], ({ type, target }) => {
    const passesFocusOn = target instanceof Element && target.closest('label, [popovertarget], [commandfor]') !== null;
    state.mayBeInput = type.endsWith('down') || passesFocusOn;
  });
  kit.listen(['focus', 'focusin', 'blur', 'focusout'], (event) => {
    const { target } = event;
    if (state.isUndoing) return event.stopImmediatePropagation();
    if (event.type !== 'focus' || !(target instanceof HTMLElement) || !target.autofocus || state.isSpent) return;
    state.isSpent = true;
    // The two frames are this listener and the kit's.
    const isByScript = (String(new Error().stack).match(/:\d+:\d+\)?$/gm) ?? []).length > 2;
    if (state.mayBeInput || isByScript) return;
    const redo = (): void => void (document.activeElement === document.body && target.focus());
    if (!frames.holds(kit.occurs('rendering', `autofocus of ${kit.describe(target)}`), redo)) return;
    event.stopImmediatePropagation();
    state.isUndoing = true;
    target.blur();
    state.isUndoing = false;
    // Chromium goes on to put the caret in the field, and keys would follow it there.
    kit.after(0, () => document.activeElement === document.body && getSelection()?.removeAllRanges());
  });
}
