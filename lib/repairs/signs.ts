// A sign is a state of the page that is false for as long as the late thing is held, and true in every pass.
import { mask } from '../secrets/mask.js';
import type { Subject, SubjectView, View, Viewed } from '../stress/views.js';
import { escapeRegExp } from '../text/escape.js';
import { type Check, checksFor } from './checks.js';

/** One web-first assertion. */
export interface Sign extends Pick<Check, 'matcher' | 'args'> {
  /** Without one, it is about the page's URL. */
  subject?: Subject;
  /** The texts and numbers of the page that it quotes. Another caller or another database may have others. */
  data: string[];
  isTrueIn(view: View): boolean;
}

/** A run with the thing held up to the step, and one with nothing late. */
export interface Sightings {
  late: Viewed;
  onTime: Viewed;
  step: string;
}

const MAX_TEXT = 60;
const NOT_THERE: SubjectView = { count: 0 };
/** Two runs may share these, and tomorrow's run, the next build or another account may not. */
const UNSTEADY = [
  /[a-z]-?\d|\d[a-z]{3}|\d{4}|:r\w+:|«|_r_|\w@\w|\*\*\*/i,
  /\b(?=([a-z]{0,2}[A-Z]){3})(?=\w*[a-z])\w{6}/,
  /\d[:/]\d\d?\b|\d\.\d\d?\.|\b(ago|just now|(mon|tues|wednes|thurs|fri|satur|sun)day)\b/i,
  /\b(Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec)\w*\.? \d|\d\.? (Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec)/,
];

/** Whether a text may go into a test. It may not if it looks like an id, a hash, an email, a date or a time, or is a secret. */
export function isSteady(text: string): boolean {
  return !UNSTEADY.some((pattern) => pattern.test(text)) && mask(text) === text;
}

export function signsIn({ late, onTime, step }: Sightings): Sign[] {
  const early = late.views.filter(({ when }) => when !== 'released');
  const passes = [...late.views, ...onTime.views].filter((view) => view.when === 'released' && view.step === step);
  // That something is gone may also be true before it has come, unless it was there before the input.
  const mayBeGone = early.some(({ when }) => when === 'beforeCause');
  const ofSubjects = late.subjects.flatMap((subject, at) => {
    const of = (view: View | undefined): SubjectView => view?.subjects[at] ?? NOT_THERE;
    const named = subject.role === 'target' ? [] : [...subject.code.matchAll(/(?:Text\(|name: )'(.+?)'/g)];
    return checksFor(of(passes[0]), of(early.at(-1)), subject.role)
      .filter(({ isTrueOf }) => mayBeGone || !isTrueOf(NOT_THERE))
      .map(({ isTrueOf, data, ...check }): Sign => {
        const all = [...(data === undefined ? [] : [data]), ...named.map(([, text = '']) => text)];
        return { ...check, subject, data: all, isTrueIn: (view) => isTrueOf(of(view)) };
      });
  });
  return [...ofSubjects, urlSign(passes)]
    .filter(({ args }) => args.every((each) => typeof each !== 'string' || (each.length <= MAX_TEXT && isSteady(each))))
    .filter(({ isTrueIn }) => passes.length > 1 && passes.every(isTrueIn) && !early.some(isTrueIn));
}

/**
 * For a step that reads its target once: why a wait before it might hide a wrong state. It cannot if the read only finds what was
 * there before the input, or nothing yet, and is meant to find something.
 */
export function riskOfWaitIn({ late }: Sightings): string | undefined {
  const at = late.subjects.findIndex(({ role }) => role === 'target');
  const viewsWhen = (wanted: View['when']): SubjectView[] =>
    late.views.filter(({ when }) => when === wanted).map(({ subjects }) => subjects[at] ?? NOT_THERE);
  const contentOf = ({ count, isVisible = true, value, text }: SubjectView): string =>
    count > 0 && isVisible ? value || text || '' : '';
  const [released = NOT_THERE] = viewsWhen('released');
  if (released.count === 0 || released.isVisible === false) return 'may check that something is absent';
  const usual = ['', ...[...viewsWhen('beforeCause'), released].map(contentOf)];
  const strange = viewsWhen('held')
    .map(contentOf)
    .find((content) => !usual.includes(content));
  return strange && `reads ${JSON.stringify(strange)} under the delay`;
}

/** The end of the address, with a wildcard for each part that is not the same in all passes. */
function urlSign(passes: View[]): Sign {
  const [parts = [], ...others] = passes.map(({ url }) =>
    mask(url)
      .replace(/^\w+:\/\/[^/]*/, '')
      .split(/([/?&=#])/),
  );
  const isFixed = (part: string, at: number): boolean =>
    isSteady(part) && !/^\d+$/.test(part) && others.every((other) => other[at] === part);
  const source = parts.map((part, at) => (isFixed(part, at) ? escapeRegExp(part) : '[^/?&#]+')).join('');
  const pattern = new RegExp(`${source}$`);
  return { matcher: 'toHaveURL', args: [pattern], data: [], isTrueIn: ({ url }) => pattern.test(url) };
}
