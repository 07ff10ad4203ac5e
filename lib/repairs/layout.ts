// Edits that follow a file's own indentation, line endings, semicolons and quotes.
import type { Node } from '@babel/types';
import type { Code, Edit } from './code.js';
import { descendantsOf, endOf, startOf } from './nodes.js';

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

/**
 * A function that runs these statements and gives a value, laid out for a place in the statement `at`, which is as deep as
 * they are. Nothing if indenting them would change a text that spans lines.
 */
export function functionWith(statements: Node[], value: string, at: Node, code: Code): string | undefined {
  const isText = (node: Node): boolean => node.type === 'TemplateElement' || node.type === 'StringLiteral';
  if (statements.flatMap(descendantsOf).some((node) => isText(node) && code.textOf(node).includes('\n')))
    return undefined;
  const { indent, eol } = placeOf(at, code);
  const block = code.parentOf(at);
  const step = indent.slice(block ? placeOf(block, code).indent.length : 0) || '  ';
  const lines = [...statements.map((each) => code.textOf(each)), `return ${value}${semicolonOf(at, code)}`];
  const body = lines.map((line) => `${indent}${line}${eol}`).join('');
  return `async () => {${eol}${body.replace(/^(?=[ \t]*\S)/gm, step)}${indent}}`;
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
