// These run in Playwright's own world of a page, with its script for selectors. Each is sent as text, so it uses nothing around it.
import type { SubjectView } from '../../../../../lib/stress/views.js';

interface Injected {
  parseSelector(selector: string): unknown;
  querySelectorAll(parsed: unknown, root: Node): Element[];
  generateSelectorSimple(element: Element, options?: object): string;
  elementState(element: Element, state: string): { matches: boolean };
  utils: { isElementVisible(element: Element): boolean; getAriaRole(element: Element): string | null };
}

export type InPage<Argument, Value> = (given: [Injected, Document, Argument]) => Value;

export const viewSubjects: InPage<string[], SubjectView[]> = ([injected, root, selectors]) => {
  const attempt = <Value>(work: () => Value): Value | undefined => {
    try {
      return work();
    } catch {
      // A selector may enter a frame, and not every element has every state.
      return undefined;
    }
  };
  const hasOwnText = ({ childNodes }: Element): boolean =>
    [...childNodes].some((node) => node.nodeType === Node.TEXT_NODE && node.textContent?.trim());
  return selectors.map((selector) => {
    const all = attempt(() => injected.querySelectorAll(injected.parseSelector(selector), root)) ?? [];
    const [element] = all;
    const text = all
      .map(({ textContent }) => textContent)
      .join(' ')
      .replace(/\s+/g, ' ')
      .trim()
      .slice(0, 200);
    if (!element || all.length > 1) return { count: all.length, text, isContainer: true };
    const is = (state: string): boolean | undefined => attempt(() => injected.elementState(element, state).matches);
    const isField = element.matches('input:not([type=password], [type=checkbox], [type=radio]), textarea, select');
    const attributes = [...element.attributes].filter(({ name }) => /^(aria-|data-|class$|open$)/.test(name));
    return {
      count: 1,
      isVisible: injected.utils.isElementVisible(element),
      isEnabled: is('enabled'),
      isChecked: is('checked'),
      isFocused: element.matches(':focus'),
      text,
      isContainer: element.matches('html, body') || [...element.querySelectorAll('*')].filter(hasOwnText).length > 1,
      value: isField ? String(Reflect.get(element, 'value')).slice(0, 200) : undefined,
      attributes: Object.fromEntries(attributes.map(({ name, value }) => [name, value.slice(0, 200)])),
    };
  });
};

export interface Changes {
  focus?: string;
  /** Nearest first. */
  changed: string[];
}

/** Selectors for what has changed since the last call, if `names` is set. `near` are selectors, the first of which to match is the centre. */
export const findChanges: InPage<{ near: string[]; names: boolean }, Changes> = ([injected, root, { near, names }]) => {
  const [maxElements, maxTries, maxNamed, maxGone] = [20_000, 40, 12, 4];
  type State = { isVisible: boolean; text: string; rest: string };
  const under = (node: ParentNode): Element[] =>
    [...node.querySelectorAll('*')].flatMap((each) => [each, ...(each.shadowRoot ? under(each.shadowRoot) : [])]);
  const stateOf = (element: Element): State => ({
    isVisible: injected.utils.isElementVisible(element),
    text: [...element.childNodes]
      .flatMap((node) => (node.nodeType === Node.TEXT_NODE ? (node.textContent ?? '') : []))
      .join(' ')
      .replace(/\s+/g, ' ')
      .trim(),
    rest: JSON.stringify([
      [...element.attributes].flatMap(({ name, value }) => (name === 'style' ? [] : [name, value])),
      ['value', 'checked'].map((name) => String(Reflect.get(element, name))),
      element.matches(':focus'),
    ]),
  });
  const before: Map<Element, State> = Reflect.get(globalThis, '__kilnStates') ?? new Map();
  const elements = under(root).slice(0, maxElements);
  const now = new Map(elements.map((element) => [element, stateOf(element)]));
  Reflect.set(globalThis, '__kilnStates', now);
  if (!names) return { changed: [] };

  const [centre] = near.flatMap((selector) => {
    try {
      return injected.querySelectorAll(injected.parseSelector(selector), root).slice(0, 1);
    } catch {
      return [];
    }
  });
  const distanceOf = (element: Element | null): number =>
    !element || !centre || element.contains(centre) ? 0 : 1 + distanceOf(element.parentElement);
  // What a person would see counts before a changed attribute, and an element with a role or a text before a wrapper.
  const rankOf = (element: Element, { isVisible, text }: State): number => {
    const was = before.get(element);
    const shows = isVisible && (!was?.isVisible || was.text !== text);
    const canBeNamed = text !== '' || injected.utils.getAriaRole(element) || element.hasAttribute('data-testid');
    return (canBeNamed ? 0 : 2000) + (shows ? 0 : 1000) + distanceOf(element);
  };
  const isLasting = (selector: string): boolean =>
    selector
      .split(' >> ')
      .every((part) => /^internal:(role|label|text|testid|attr)=|^#[a-z]+([-_][a-z]+)*$/i.test(part));
  const changed = [...now]
    .filter(([element, state]) => JSON.stringify(state) !== JSON.stringify(before.get(element)))
    .filter(
      ([element, { isVisible }]) => (isVisible || before.get(element)?.isVisible) && !element.matches('html, body'),
    )
    .map(([element, state]) => ({ element, rank: rankOf(element, state) }))
    .sort((a, b) => a.rank - b.rank);
  const named = new Set<string>();
  for (const { element } of changed.slice(0, maxTries)) {
    const selector = named.size < maxNamed ? injected.generateSelectorSimple(element) : '';
    if (isLasting(selector)) named.add(selector);
  }
  const gone = [...before]
    .filter(([element, { isVisible, text }]) => isVisible && text !== '' && now.get(element)?.text !== text)
    .slice(0, maxGone)
    .map(([, { text }]) => `internal:text=${JSON.stringify(text)}s`);
  const focused = elements.findLast((element) => element.matches(':focus'));
  const focus = focused && injected.generateSelectorSimple(focused);
  return { focus: focus && isLasting(focus) ? focus : undefined, changed: [...named, 'html', 'body', ...gone] };
};
