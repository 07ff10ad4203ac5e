// The statements of a test, as far as advice needs to read them.
import type { Node, VariableDeclaration, VariableDeclarator } from '@babel/types';
import { parseSource } from '../changes/syntax.js';

/** One file of the suite. */
export class SourceFile {
  readonly #text: string;
  readonly #nodes: Node[];

  constructor(text: string, file: string) {
    this.#text = text.replace(/\r\n?/g, '\n');
    this.#nodes = (parseSource(text, file) ?? []).flatMap(descendantsOf);
  }

  /** The innermost simple statement on this line. */
  statementAt(line: number): Node | undefined {
    return this.#nodes.findLast(
      ({ type, loc }) =>
        /^(ExpressionStatement|VariableDeclaration|ReturnStatement)$/.test(type) &&
        loc &&
        loc.start.line <= line &&
        line <= loc.end.line &&
        loc.end.line - loc.start.line < 16,
    );
  }

  /** The statement on this line, or else the line itself. */
  quote(line: number): string {
    const statement = this.statementAt(line);
    return statement ? this.textOf(statement) : (this.#text.split('\n')[line - 1] ?? '').trim().slice(0, 300);
  }

  /** On one line. */
  textOf({ start, end }: Node): string {
    return this.#text
      .slice(start ?? 0, end ?? 0)
      .replace(/\s*\n\s*(?=\.)/g, '')
      .replace(/\s*\n\s*/g, ' ');
  }

  /** The nearest declaration of this name before `use`, if that is a `const`. */
  constantOf(name: string, use: Node): VariableDeclaration | undefined {
    const nearest = this.#nodes
      .filter((node) => node.type === 'VariableDeclaration')
      .findLast(({ end, declarations }) => (end ?? 0) <= (use.start ?? 0) && declarations.some(declares(name)));
    return nearest?.kind === 'const' ? nearest : undefined;
  }

  /** What that constant was set to. */
  valueOf(name: string, use: Node): Node | undefined {
    return this.constantOf(name, use)?.declarations.find(declares(name))?.init ?? undefined;
  }

  /** How often the file has this name, where it is declared included. */
  mentionsOf(name: string): number {
    return this.#nodes.filter((node) => node.type === 'Identifier' && node.name === name).length;
  }

  /** The first call on this line of a method with such a name. */
  callAt(line: number, method: RegExp): Node | undefined {
    const statement = this.statementAt(line);
    return (statement ? descendantsOf(statement) : []).find((node) => method.test(methodCallOf(node)?.name ?? ''));
  }
}

export interface MethodCall {
  object: Node;
  name: string;
  args: Node[];
}

export function methodCallOf(node: Node | undefined): MethodCall | undefined {
  if (node?.type !== 'CallExpression' && node?.type !== 'OptionalCallExpression') return undefined;
  if (node.callee.type !== 'MemberExpression' && node.callee.type !== 'OptionalMemberExpression') return undefined;
  const { object, property, computed } = node.callee;
  return property.type === 'Identifier' && !computed
    ? { object, name: property.name, args: node.arguments }
    : undefined;
}

export function descendantsOf(node: Node): Node[] {
  return [node, ...childrenOf(node).flatMap(descendantsOf)];
}

export function childrenOf(node: Node): Node[] {
  return Object.values(node).flat().filter(isNode);
}

function declares(name: string): (declarator: VariableDeclarator) => boolean {
  return ({ id }) => id.type === 'Identifier' && id.name === name;
}

function isNode(value: unknown): value is Node {
  return typeof value === 'object' && value !== null && 'type' in value && 'start' in value;
}
