// The web-first assertions that are true of one locator.
import type { Subject, SubjectView } from '../stress/views.js';

export interface Check {
  /** Such as `toBeVisible` or `not.toHaveText`. */
  matcher: string;
  args: (string | number | RegExp)[];
  /** What it quotes of the page's content. */
  data?: string;
  isTrueOf(view: SubjectView): boolean;
}

/** Best first. `was` is from before the release. */
export function checksFor(now: SubjectView, was: SubjectView, role: Subject['role']): Check[] {
  const { count, attributes = {} } = now;
  const state = (matcher: string, isTrueOf: Check['isTrueOf']): Check => ({ matcher, args: [], isTrueOf });
  const [visible, focused] = [
    state('toBeVisible', ({ isVisible }) => isVisible === true),
    state('toBeFocused', ({ isFocused }) => isFocused === true),
  ];
  const ofOne: Check[] = [
    ...(role === 'focus' ? [focused, visible] : [visible, focused]),
    state('toBeHidden', (view) => view.count < 2 && !view.isVisible),
    state('toBeEnabled', ({ isEnabled }) => isEnabled === true),
    state('toBeDisabled', ({ isEnabled }) => isEnabled === false),
    state('toBeChecked', ({ isChecked }) => isChecked === true),
    state('not.toBeChecked', ({ isChecked }) => isChecked === false),
    ...changesOf('toHaveText', now, was, (view) => (view.isContainer ? undefined : view.text)),
    ...changesOf('toHaveValue', now, was, ({ value }) => value),
    ...Object.entries(attributes).flatMap(([name, value]) => attributeChecks(name, value)),
    ...Object.keys(was.attributes ?? {}).map((name) => ({
      matcher: 'not.toHaveAttribute',
      args: [name],
      isTrueOf: (view: SubjectView) => view.attributes !== undefined && !(name in view.attributes),
    })),
  ];
  const ofAll: Check[] = [
    {
      matcher: 'toHaveCount',
      args: [count],
      data: count > 1 ? `(${count})` : undefined,
      isTrueOf: (view) => view.count === count,
    },
    { matcher: 'not.toHaveCount', args: [0], isTrueOf: (view) => view.count > 0 },
  ];
  // Any other assertion fails at once on a locator that has several elements.
  return [...(was.count > 1 ? [] : ofOne), ...ofAll].filter(({ isTrueOf }) => isTrueOf(now));
}

/** That it has its new value, or that it no longer has its old one. */
function changesOf(
  matcher: string,
  now: SubjectView,
  was: SubjectView,
  read: (view: SubjectView) => string | undefined,
): Check[] {
  const [text, old] = [read(now), read(was)];
  if (text === undefined) return [];
  const isNew: Check = { matcher, args: [text], data: text || undefined, isTrueOf: (view) => read(view) === text };
  const isOther = (view: SubjectView): boolean => ![undefined, old].includes(read(view));
  return old === undefined ? [isNew] : [isNew, { matcher: `not.${matcher}`, args: [old], isTrueOf: isOther }];
}

function attributeChecks(name: string, value: string): Check[] {
  const of = ({ attributes }: SubjectView): string | undefined => attributes?.[name];
  if (name === 'class')
    return value
      .split(/\s+/)
      .filter((word) => /^[a-z]+([-_]+[a-z]+)*$/.test(word) && !/^(css|sc|svelte|jsx)-/.test(word))
      .map((word) => new RegExp(`(^| )${word}( |$)`))
      .map((pattern) => ({
        matcher: 'toHaveClass',
        args: [pattern],
        isTrueOf: (view) => pattern.test(of(view) ?? ''),
      }));
  const [matcher, isSwitch] = ['toHaveAttribute', /^(true|false)$/.test(value)];
  const isThere: Check = { matcher, args: [name], isTrueOf: (view) => of(view) !== undefined };
  const isSame: Check = { matcher, args: [name, value], isTrueOf: (view) => of(view) === value };
  return isSwitch ? [isSame] : [isThere, isSame];
}
