// The things that Kiln can make late, and their names.

/** The kinds of thing, by the families in which results count them. */
export const FAMILIES = {
  test: ['afterAction', 'beforeRead', 'insideAction'],
  requests: ['request'],
  timers: ['timer', 'idle'],
  rendering: ['frame', 'animation', 'rendering'],
  messages: ['message'],
  events: ['event'],
  storage: ['storage'],
} as const;

export type Family = keyof typeof FAMILIES;
export type RaceKind = (typeof FAMILIES)[Family][number];

export const FAMILY_NAMES: Family[] = ['test', 'requests', 'timers', 'rendering', 'messages', 'events', 'storage'];
export const RACE_KINDS: RaceKind[] = Object.values(FAMILIES).flat();

/** One thing that can be late. Its name is the same in every run. A second request or step ends in ` #2`, and the page's own work has one name for a line. */
export interface Thing {
  kind: RaceKind;
  /** A request, as `GET /cart`; a line of the test or of the page's code, as `cart.spec.ts:12`; or an event. */
  name: string;
}

export function idOf({ kind, name }: Thing): string {
  return `${kind}:${name}`;
}

/** `late` has the ids of things, and whole kinds. */
export function isAmong(late: readonly string[], thing: Thing): boolean {
  return late.includes(thing.kind) || late.includes(idOf(thing));
}

/** Of an entry of `late`. */
export function kindOf(entry: string): RaceKind | undefined {
  return RACE_KINDS.find((kind) => entry === kind || entry.startsWith(`${kind}:`));
}

/** Nothing for a whole kind. */
export function thingOf(entry: string): Thing | undefined {
  const kind = kindOf(entry);
  return kind && kind !== entry ? { kind, name: entry.slice(kind.length + 1) } : undefined;
}

export function familyOf(kind: RaceKind): Family {
  return FAMILY_NAMES.find((family) => isAmong(FAMILIES[family], { kind, name: '' })) ?? 'test';
}

/** Whether an entry of `late` makes the test late, and not its page. */
export function isPause(entry: string): boolean {
  return touches([entry], 'test');
}

export function familiesOf(late: readonly string[]): Family[] {
  return FAMILY_NAMES.filter((family) => touches(late, family));
}

export function touches(late: readonly string[], family: Family): boolean {
  return late.map(kindOf).some((kind) => kind !== undefined && familyOf(kind) === family);
}

export function numbered(name: string, occurrence: number): string {
  return occurrence > 1 ? `${name} #${occurrence}` : name;
}

/** The file and line in a name that has them. */
export function placeIn(name: string): { file: string; line: number } | undefined {
  const [, file, line] = /^(.+?):(\d+)(?::\d+)?(?: #\d+)?$/.exec(name) ?? [];
  return file && line ? { file, line: Number(line) } : undefined;
}

/** Whether it is named by a line of the page's code. */
export function isPageCode({ kind, name }: Thing): boolean {
  return kind !== 'request' && familyOf(kind) !== 'test' && placeIn(name) !== undefined;
}

export function describeThing({ kind, name }: Thing): string {
  const isCode = placeIn(name) !== undefined;
  const words: Record<RaceKind, string> = {
    afterAction: `the test, after ${name}`,
    beforeRead: `the test, before ${name}`,
    insideAction: `the last key of ${name}`,
    request: name,
    timer: `the timer set at ${name}`,
    idle: `the idle callback asked for at ${name}`,
    frame: `the animation frame asked for at ${name}`,
    animation: isCode ? `the animation started at ${name}` : `the ${name}`,
    rendering: isCode ? `the observer made at ${name}` : `the ${name}`,
    message: isCode ? `a message on the channel opened at ${name}` : `the ${name}`,
    event: `the ${name}`,
    storage: `the IndexedDB transaction begun at ${name}`,
  };
  return words[kind];
}

export const FAMILY_WORDS: Record<Family, string> = {
  test: 'steps',
  requests: 'requests',
  timers: 'timers',
  rendering: 'rendering',
  messages: 'messages',
  events: 'events',
  storage: 'IndexedDB transactions',
};
