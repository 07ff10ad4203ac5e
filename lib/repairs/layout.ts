// Edits that follow a file's own indentation, line endings, semicolons and quotes.
import type { Node } from '@babel/types';
import { type Code, type Edit, endOf, startOf } from './code.js';

export function replace(node: Node, text: string): Edit {
  return { start: startOf(node), end: endOf(node), text };
}

export function insertAt(offset: number, text: string): Edit {
  return { start: offset, end: offset, text };
}

export function semicolonOf(statement: Node, code: Code): string {
  return code.textOf(statement).endsWith(';') ? ';' : '';
}

export function quoted(word: string, code: Code): string {
  const marks = code.nodes.flatMap((node) => (node.type === 'StringLiteral' ? code.textOf(node).charAt(0) : []));
  const mark = marks.filter((each) => each === '"').length > marks.length / 2 ? '"' : "'";
  return mark + word + mark;
}

/** Puts a statement, given without its semicolon, before another. */
export function insertBefore(statement: Node, added: string, code: Code): Edit {
  const { indent, eol, startsLine } = placeOf(statement, code);
  const end = startsLine ? `${semicolonOf(statement, code)}${eol}${indent}` : '; ';
  return insertAt(startOf(statement), added + end);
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

/** Indents statements between two new lines. Nothing if that would change a text that spans lines. */
export function wrap(first: Node, last: Node, open: string, close: string, code: Code): Edit[] | undefined {
  const [start, end] = [linesOf(first, code)?.start, linesOf(last, code)?.end];
  if (start === undefined || end === undefined) return undefined;
  const isInside = (node: Node): boolean => startOf(node) >= start && endOf(node) <= end;
  const isText = (node: Node): boolean => node.type === 'TemplateElement' || node.type === 'StringLiteral';
  if (code.nodes.some((node) => isText(node) && isInside(node) && code.textOf(node).includes('\n'))) return undefined;
  const { indent, eol } = placeOf(first, code);
  const block = code.parentOf(first);
  const step = indent.slice(block ? placeOf(block, code).indent.length : 0) || '  ';
  const body = code.text.slice(start, end).replace(/^(?=[ \t]*\S)/gm, step);
  return [{ start, end, text: `${indent}${open}${eol}${body}${indent}${close}${semicolonOf(last, code)}${eol}` }];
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
