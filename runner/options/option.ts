/** One option, declared once: its type for the API, its check, and its flags. */
export interface Option<Value = unknown> {
  accepts(value: unknown): value is Value;
  /** What it takes, in words. */
  expected: string;
  flags: Flag[];
  /** The same option with one more flag. An option with none is for the API alone. */
  flag(usage: string, help: string, more?: Partial<Flag>): Option<Value>;
  /** Above its flags in `--help`. */
  heading?: string;
  /** An error does not quote its value. */
  isSecret?: boolean;
  isRequired?: boolean;
}

export interface Flag {
  /** As commander takes it: `-j, --workers <count>`, or `[filter...]` for the command's arguments. */
  usage: string;
  help: string;
  /** The option's value, from what was typed and what earlier flags gave. Bad text is left for the check to quote. */
  read(text: string | undefined, earlier: unknown): unknown;
  /** For a flag whose value is optional: whether the next word is that. Default: if the option accepts it. */
  isValue?(word: string): boolean;
}

export type Declared = Record<string, Option>;

type ValueOf<Each> = Each extends Option<infer Value> ? Value : never;

/** The API's type for some declared options. */
export type OptionsOf<Options> = { [Name in keyof Options]?: ValueOf<Options[Name]> } & {
  [Name in keyof Options as Options[Name] extends { isRequired: true } ? Name : never]: ValueOf<Options[Name]>;
};

export function required<Value>(option: Option<Value>): Option<Value> & { isRequired: true } {
  return { ...option, isRequired: true };
}

export function underHeading<Options extends Declared>(heading: string, options: Options): Options {
  for (const option of Object.values(options)) if (option.flags.length > 0) option.heading ??= heading;
  return options;
}
