// A sign is a state of the page that is false for as long as the late thing is held, and true in every pass.
import { mask } from '../secrets/mask.js';
import type { Subject, SubjectView, View, Viewed } from '../stress/views.js';
import { escapeRegExp } from '../text/escape.js';

/** One web-first assertion. */
export interface Sign {
  /** Without one, it is about the page. */
  subject?: Subject;
  /** Such as `toBeVisible` or `not.toHaveText`. */
  matcher: string;
  args: (string | number | RegExp)[];
  /** It quotes a text or a number that another caller of its line may not have. */
  hasData: boolean;
  isTrueIn(view: View): boolean;
}

/** A run with the thing held up to the step, and one with nothing late. */
export interface Sightings {
  late: Viewed;
  onTime: Viewed;
  step: string;
}

type Check = Pick<Sign, 'matcher' | 'args'> & { isTrueOf(view: SubjectView): boolean; hasData?: boolean };

const MAX_TEXT = 60;
const NOT_THERE: SubjectView = { count: 0 };
/** Two runs may share these, and tomorrow's run or the next build may not. */
const UNSTEADY = [
  /[a-z]-?\d|\d[a-z]{3}|\d{4}|:r\w+:|«|_r_/i,
  /\b(?=([a-z]{0,2}[A-Z]){3})(?=\w*[a-z])\w{6}/,
  /\d[:/]\d\d?\b|\d\.\d\d?\.|\b(ago|just now|(mon|tues|wednes|thurs|fri|satur|sun)day)\b/i,
  /\b(Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec)\w*\.? \d|\d\.? (Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec)/,
];

/** Whether a text may go into a test. It may not if it looks like an id, a hash, a date or a time, or is a secret. */
export function isSteady(text: string): boolean {
  return !UNSTEADY.some((pattern) => pattern.test(text)) && mask(text) === text;
}

/** Best first: on the step's own target, on the URL, on the focus, and then on the nearest change. */
export function signsIn({ late, onTime, step }: Sightings): Sign[] {
  const early = late.views.filter(({ when }) => when !== 'released');
  const passes = [...late.views, ...onTime.views].filter((view) => view.when === 'released' && view.step === step);
  // That something is gone may also be true before it has come, unless it was there before the input.
  const mayBeGone = early.some(({ when }) => when === 'beforeCause');
  const on = (role: Subject['role']): Sign[] =>
    late.subjects.flatMap((subject, at) => {
      const of = ({ subjects }: View): SubjectView => subjects[at] ?? NOT_THERE;
      const [now, was] = [passes[0], early.at(-1)].map((view) => (view ? of(view) : NOT_THERE));
      const checks = subject.role === role && now && was ? checksFor(now, was, role) : [];
      return checks
        .filter(({ isTrueOf }) => mayBeGone || !isTrueOf(NOT_THERE))
        .map(({ isTrueOf, hasData = false, ...check }) => ({
          ...check,
          subject,
          hasData: hasData || (role !== 'target' && /Text\(|name: /.test(subject.code)),
          isTrueIn: (view) => isTrueOf(of(view)),
        }));
    });
  const isAboutAttribute = ({ matcher }: Sign): number =>
    Number(/Attribute/.test(matcher)) + 2 * Number(/Class/.test(matcher));
  const [own, others] = [on('target'), [...on('focus'), ...on('other')]];
  return [...own, ...urlSigns(passes), ...others]
    .filter(({ args }) => args.every((each) => typeof each !== 'string' || (each.length <= MAX_TEXT && isSteady(each))))
    .filter(({ isTrueIn }) => passes.length > 1 && passes.every(isTrueIn) && !early.some(isTrueIn))
    .sort((a, b) => isAboutAttribute(a) - isAboutAttribute(b));
}

/** A text that the step's target has only while the thing is held. A wait would let it pass by unread. */
export function passingTextIn({ late }: Sightings): string | undefined {
  const at = late.subjects.findIndex(({ role }) => role === 'target');
  const textsWhen = (...whens: View['when'][]): (string | undefined)[] =>
    late.views.filter(({ when }) => whens.includes(when)).map(({ subjects }) => subjects[at]?.text);
  const usual = textsWhen('beforeCause', 'released');
  return textsWhen('beforeCause').length > 0
    ? textsWhen('held').find((text) => text && !usual.includes(text))
    : undefined;
}

/** All that is true of a locator `now`, best first. `was` is from before the release. */
function checksFor(now: SubjectView, was: SubjectView, role: Subject['role']): Check[] {
  const { count, text, value, attributes = {} } = now;
  const state = (matcher: string, isTrueOf: Check['isTrueOf']): Check => ({ matcher, args: [], isTrueOf });
  const [visible, focused] = [
    state('toBeVisible', ({ isVisible }) => isVisible === true),
    state('toBeFocused', ({ isFocused }) => isFocused === true),
  ];
  const checks: (Check | false | undefined | '')[] = [
    ...(role === 'focus' ? [focused, visible] : [was.count < 2 && visible, focused]),
    state('toBeHidden', (view) => view.count < 2 && !view.isVisible),
    { matcher: 'toHaveCount', args: [count], hasData: count > 1, isTrueOf: (view) => view.count === count },
    state('toBeEnabled', ({ isEnabled }) => isEnabled === true),
    state('toBeDisabled', ({ isEnabled }) => isEnabled === false),
    state('toBeChecked', ({ isChecked }) => isChecked === true),
    state('not.toBeChecked', ({ isChecked }) => isChecked === false),
    ...changesOf('toHaveText', now.isContainer ? undefined : text, was.text, (view) => view.text),
    ...changesOf('toHaveValue', value, was.value, (view) => view.value),
    ...Object.entries(attributes).flatMap(([name, each]) => attributeChecks(name, each)),
    ...Object.keys(was.attributes ?? {}).map((name) => ({
      matcher: 'not.toHaveAttribute',
      args: [name],
      isTrueOf: (view: SubjectView) => view.attributes !== undefined && !(name in view.attributes),
    })),
  ];
  return checks.filter((check) => typeof check === 'object').filter(({ isTrueOf }) => isTrueOf(now));
}

/** That it has its new value, or else that it no longer has its old one. */
function changesOf(
  matcher: string,
  now: string | undefined,
  was: string | undefined,
  read: (view: SubjectView) => string | undefined,
): Check[] {
  if (now === undefined) return [];
  const formOf = (text: string, not = ''): Pick<Check, 'matcher' | 'args'> =>
    text === '' ? { matcher: `${not}toBeEmpty`, args: [] } : { matcher: not + matcher, args: [text] };
  const isNew: Check = { ...formOf(now), hasData: now !== '', isTrueOf: (view) => read(view) === now };
  const isOther = (view: SubjectView): boolean => ![undefined, was].includes(read(view));
  return was === undefined ? [isNew] : [isNew, { ...formOf(was, 'not.'), isTrueOf: isOther }];
}

function attributeChecks(name: string, value: string): Check[] {
  const of = ({ attributes }: SubjectView): string | undefined => attributes?.[name];
  if (name === 'class')
    return value
      .split(/\s+/)
      .filter((word) => /^[a-z]+([-_]+[a-z]+)*$/.test(word) && !/^(css|sc|svelte|jsx)-/.test(word))
      .map((word) => new RegExp(`\\b${word}\\b`))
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

/** The end of the address, with a wildcard for each part that is not the same in all passes. */
function urlSigns(passes: View[]): Sign[] {
  const [parts = [], ...others] = passes.map(({ url }) => url.replace(/^\w+:\/\/[^/]*/, '').split(/([/?&=#])/));
  const isFixed = (part: string, at: number): boolean =>
    isSteady(part) && !/^\d+$/.test(part) && others.every((other) => other[at] === part);
  const source = parts.map((part, at) => (isFixed(part, at) ? escapeRegExp(part) : '[^/?&#]+')).join('');
  const pattern = new RegExp(`${source}$`);
  return [{ matcher: 'toHaveURL', args: [pattern], hasData: false, isTrueIn: ({ url }) => pattern.test(url) }];
}
