import { lineStartsOf } from '../text/lines.js';
import { cleanText, functionsOf } from './functions.js';

/**
 * What tells a line from others that read the same, wherever it moves: the function around it, and its number among them.
 * That number is counted in the outermost function. In a spec, where that holds other tests too, it is counted in the innermost.
 */
export function whereLineIs(source: string, file: string, line: number, { isSpec }: { isSpec: boolean }): string {
  const text = cleanText(source);
  const [starts, lines] = [lineStartsOf(text), text.split('\n')];
  const offset = (starts[line - 1] ?? 0) + Math.max(0, lines[line - 1]?.search(/\S/) ?? 0);
  const [, ...around] = functionsOf(text, file)?.filter(({ start, end }) => start <= offset && offset < end) ?? [];
  const from = around.at(isSpec ? -1 : 0)?.start ?? 0;
  const isTwin = (each: string, at: number): boolean =>
    (starts[at + 1] ?? Infinity) > from && each.trim() === lines[line - 1]?.trim();
  const count = lines.slice(0, line).filter(isTwin).length;
  // A function's own number changes when another is put above it.
  const name = around.at(-1)?.name.replace(/ #\d+/g, '') ?? 'the top level';
  return count > 1 ? `${name} #${count}` : name;
}
