import { DEFINITIONS } from './definitions.js';

/** The flags whose value is optional, and whether the word after one is its value. */
const TAKES = new Map(
  DEFINITIONS.flatMap(({ options }) => Object.values(options)).flatMap(({ flags, accepts }) =>
    flags.flatMap(({ usage, read, isValue = (word: string): boolean => accepts(read(word, undefined)) }) =>
      usage.endsWith(']') ? (usage.match(/(?<=^| )-[\w-]+/g) ?? []).map((name) => [name, isValue] as const) : [],
    ),
  ),
);

/** In `--trace checkout`, `checkout` is a filter. A flag whose value is optional goes last unless a value follows it. */
export function untangle(args: string[]): string[] {
  const isBare = (arg: string, index: number): boolean => TAKES.get(arg)?.(args[index + 1] ?? '') === false;
  return [...args.filter((arg, index) => !isBare(arg, index)), ...args.filter(isBare)];
}
