import { SNAPSHOT_MODES, TRACE_MODES } from '../options/options.js';

const oneOf =
  (values: readonly string[]) =>
  (word: string): boolean =>
    values.includes(word);

/** The flags whose value is optional, and whether the word after one is its value. */
const TAKES = new Map([
  ['--changed', (word: string): boolean => !/\.[cm]?[jt]sx?(:\d+){0,2}$|\/$|^\.{1,2}[\\/]/.test(word)],
  ['--stress', oneOf(['network', 'cpu', 'network,cpu', 'cpu,network'])],
  ['--trace', oneOf(TRACE_MODES)],
  ['--update-snapshots', oneOf(SNAPSHOT_MODES)],
  ['-u', oneOf(SNAPSHOT_MODES)],
]);

/** In `--trace checkout`, `checkout` is a filter. A flag whose value is optional goes last unless a value follows it. */
export function untangle(args: string[]): string[] {
  const isBare = (arg: string, index: number): boolean => TAKES.get(arg)?.(args[index + 1] ?? '') === false;
  return [...args.filter((arg, index) => !isBare(arg, index)), ...args.filter(isBare)];
}
