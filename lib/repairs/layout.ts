// Edits that follow a file's own indentation, line endings, semicolons and quotes.
import type { Node } from '@babel/types';
import type { Code, Edit } from './code.js';
import { descendantsOf, endOf, startOf } from './nodes.js';

const SWAPPED: Record<string, string> = { '\\"': '"', "'": "\\'" };

export function replace(node: Node, text: string): Edit {
  return { start: startOf(node), end: endOf(node), text };
}

export function insertAt(offset: number, text: string): Edit {
  return { start: offset, end: offset, text };
}

export function semicolonOf(statement: Node, code: Code): string {
  return code.textOf(statement).endsWith(';') ? ';' : '';
}

export function quoted(text: string, code: Code): string {
  const inDoubles = JSON.stringify(text);
  return usesDoubleQuotes(code)
    ? inDoubles
    : `'${inDoubles.slice(1, -1).replace(/\\.|'/g, (each) => SWAPPED[each] ?? each)}'`;
}

/** For code that has single quotes, as Playwright writes it. */
export function requoted(text: string, code: Code): string {
  return usesDoubleQuotes(code)
    ? text.replace(/'([^'"\\]*)'|'(?:[^'\\]|\\.)*'/g, (whole, plain?: string) =>
        plain === undefined ? whole : `"${plain}"`,
      )
    : text;
}

/** Puts a statement, given without its semicolon, before another. */
export function insertBefore(statement: Node, added: string, code: Code): Edit {
  const { indent, eol, startsLine } = placeOf(statement, code);
  const semicolon = /^(Expression|Variable|Return|Import)/.test(statement.type)
    ? semicolonOf(statement, code)
    : usualSemicolon(code);
  const end = startsLine ? `${semicolon}${eol}${indent}` : '; ';
  return insertAt(startOf(statement), added + end);
}

/** Lays out a call whose one argument has a line of its own, for a place before this statement. */
export function brokenCall(head: string, argument: string, at: Node, code: Code): string {
  const { indent, eol } = placeOf(at, code);
  return `${head}(${eol}${indent}${levelOf(at, code)}${argument},${eol}${indent})`;
}

/** With its line, unless that holds more. A comment beside it stays. */
export function remove(statement: Node, code: Code): Edit {
  const { lineStart, startsLine } = placeOf(statement, code);
  const [gap = '', eol] = /^[ \t]*(\r?\n)?/.exec(code.text.slice(endOf(statement))) ?? [];
  const start = startsLine && eol ? lineStart : startOf(statement);
  return { start, end: endOf(statement) + (eol && !startsLine ? 0 : gap.length), text: '' };
}

/** Moves statements, with the comments on their lines, above another. Nothing unless each has its lines to itself. */
export function moveAbove(target: Node, statements: Node[], code: Code): Edit[] | undefined {
  const ranges = statements.flatMap((statement) => linesOf(statement, code) ?? []);
  const { lineStart, startsLine } = placeOf(target, code);
  if (!startsLine || ranges.length < statements.length) return undefined;
  const text = ranges.map(({ start, end }) => code.text.slice(start, end)).join('');
  return [insertAt(lineStart, text), ...ranges.map((range) => ({ ...range, text: '' }))];
}

/**
 * A function that runs these statements and gives a value, laid out for a place in the statement `at`, which is as deep as
 * they are. Nothing if indenting them would change a text that spans lines.
 */
export function functionWith(statements: Node[], value: string, at: Node, code: Code): string | undefined {
  const isText = (node: Node): boolean => node.type === 'TemplateElement' || node.type === 'StringLiteral';
  if (statements.flatMap(descendantsOf).some((node) => isText(node) && code.textOf(node).includes('\n')))
    return undefined;
  const { indent, eol } = placeOf(at, code);
  const step = levelOf(at, code);
  const lines = [...statements.map((each) => code.textOf(each)), `return ${value}${semicolonOf(at, code)}`];
  const body = lines.map((line) => `${indent}${line}${eol}`).join('');
  return `async () => {${eol}${body.replace(/^(?=[ \t]*\S)/gm, step)}${indent}}`;
}

function usesDoubleQuotes(code: Code): boolean {
  const marks = code.nodes.flatMap((node) => (node.type === 'StringLiteral' ? code.textOf(node).charAt(0) : []));
  return marks.filter((each) => each === '"').length > marks.length / 2;
}

function usualSemicolon(code: Code): string {
  const sample = code.nodes.find(({ type }) => type === 'ExpressionStatement');
  return sample ? semicolonOf(sample, code) : ';';
}

/** What this statement is indented by, beyond its block. */
function levelOf(statement: Node, code: Code): string {
  const block = code.parentOf(statement);
  return placeOf(statement, code).indent.slice(block ? placeOf(block, code).indent.length : 0) || '  ';
}

function linesOf(statement: Node, code: Code): { start: number; end: number } | undefined {
  const { lineStart, startsLine } = placeOf(statement, code);
  const [rest] = /^[ \t]*(\/\/.*|\/\*.*\*\/[ \t]*)?\r?\n/.exec(code.text.slice(endOf(statement))) ?? [];
  return startsLine && rest ? { start: lineStart, end: endOf(statement) + rest.length } : undefined;
}

function placeOf(node: Node, { text }: Code): { lineStart: number; indent: string; startsLine: boolean; eol: string } {
  const lineStart = text.lastIndexOf('\n', startOf(node)) + 1;
  const [indent = ''] = /^[ \t]*/.exec(text.slice(lineStart, startOf(node))) ?? [];
  const [eol = '\n'] = /\r?\n/.exec(text.slice(lineStart)) ?? /\r?\n/.exec(text) ?? [];
  return { lineStart, indent, startsLine: lineStart + indent.length === startOf(node), eol };
}
