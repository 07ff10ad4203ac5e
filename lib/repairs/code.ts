// One file of the suite as it is saved, with its scopes, for edits that leave the rest of it alone.
import traverse, { type Binding, type NodePath } from '@babel/traverse';
import type { File, Function as FunctionNode, Node } from '@babel/types';
import MagicString from 'magic-string';
import { parseFile } from '../changes/syntax.js';
import { descendantsOf, endOf, isFunction, spansLine, startOf } from './nodes.js';

/** Puts `text` in place of a range, which may be empty. */
export interface Edit {
  start: number;
  end: number;
  text: string;
}

const SIMPLE_STATEMENT = /^(ExpressionStatement|VariableDeclaration|ReturnStatement)$/;
const MAX_QUOTED_LINES = 16;
const MAX_QUOTED_CHARACTERS = 300;

export class Code {
  /** Relative to the config's folder. */
  readonly file: string;
  readonly text: string;
  /** Each before those inside it. */
  readonly nodes: Node[];
  readonly #comments: string[];
  readonly #paths = new Map<Node, NodePath>();
  readonly #functions: { node: FunctionNode; name?: string }[];

  /** Nothing if it does not parse. */
  static parse(text: string, file: string): Code | undefined {
    const tree = parseFile(text, file);
    try {
      return tree && new Code(text, file, tree);
    } catch {
      // Babel refuses some declarations that TypeScript merges.
      return undefined;
    }
  }

  private constructor(text: string, file: string, tree: File) {
    this.file = file;
    this.text = text;
    this.#comments = (tree.comments ?? []).map(({ value }) => value.replace(/\s+/g, ' ')).sort();
    traverse(tree, { enter: (path) => void this.#paths.set(path.node, path) });
    this.nodes = [...this.#paths.keys()];
    this.#functions = this.nodes.filter(isFunction).map((node) => ({ node, name: this.nameOf(node) }));
  }

  /** Nothing if the edits would break the syntax or lose a comment. */
  with(edits: Edit[]): Code | undefined {
    const edited = Code.parse(applied(this.text, edits), this.file);
    return edited && this.#comments.every((comment) => edited.#comments.includes(comment)) ? edited : undefined;
  }

  /** With those of `edits` that lie in it. */
  textOf(node: Node, edits: Edit[] = []): string {
    const [from, to] = [startOf(node), endOf(node)];
    const inside = edits.filter(({ start, end }) => from <= start && end <= to);
    const moved = inside.map(({ start, end, text }) => ({ start: start - from, end: end - from, text }));
    return applied(this.text.slice(from, to), moved);
  }

  /** The innermost simple statement on this line, on one line. Or else the line itself. */
  quote(line: number): string {
    const statement = this.nodesAt(line).find(
      ({ type, loc }) => SIMPLE_STATEMENT.test(type) && loc && loc.end.line - loc.start.line < MAX_QUOTED_LINES,
    );
    if (!statement) return (this.text.split('\n')[line - 1] ?? '').trim().slice(0, MAX_QUOTED_CHARACTERS);
    return this.textOf(statement)
      .replace(/\s*\n\s*(?=\.)/g, '')
      .replace(/\s*\n\s*/g, ' ');
  }

  parentOf(node: Node): Node | undefined {
    return this.#paths.get(node)?.parent;
  }

  /** Innermost first. */
  ancestorsOf(node: Node): Node[] {
    const parent = this.parentOf(node);
    return parent ? [parent, ...this.ancestorsOf(parent)] : [];
  }

  functionOf(node: Node): FunctionNode | undefined {
    return this.ancestorsOf(node).find(isFunction);
  }

  functionsNamed(name: string): FunctionNode[] {
    return this.#functions.filter((each) => each.name === name).map(({ node }) => node);
  }

  /** Its own, or that of the variable or property that holds it. */
  nameOf(node: FunctionNode): string | undefined {
    const holder = node.type.endsWith('Expression') ? this.parentOf(node) : node;
    if (holder?.type === 'AssignmentExpression') return /[\w$]+$/.exec(this.textOf(holder.left))?.[0];
    const name = holder && ('key' in holder ? holder.key : 'id' in holder ? holder.id : undefined);
    return name?.type === 'Identifier' ? name.name : undefined;
  }

  /** All that spans this line, innermost first. */
  nodesAt(line: number): Node[] {
    return this.nodes.filter((node) => spansLine(node, line)).reverse();
  }

  /** The statement of a block that this is, or is a part of. */
  statementOf(node: Node): Node | undefined {
    return [node, ...this.ancestorsOf(node)].find((each) => this.parentOf(each)?.type === 'BlockStatement');
  }

  /** The other statements of its block, each side in order. */
  neighboursOf(statement: Node): { before: Node[]; after: Node[] } {
    const block = this.parentOf(statement);
    const all: Node[] = block?.type === 'BlockStatement' || block?.type === 'Program' ? block.body : [statement];
    const at = all.indexOf(statement);
    return { before: all.slice(0, at), after: all.slice(at + 1) };
  }

  /** The variable that an identifier names. Nothing for a global, or the name of a property. */
  variableOf(node: Node): Binding | undefined {
    const path = this.#paths.get(node);
    if (node.type !== 'Identifier' || !path) return undefined;
    const { scope } = path;
    const isUsed: boolean = path.isReferencedIdentifier();
    return isUsed || path.isBindingIdentifier() ? scope.getBinding(node.name) : undefined;
  }

  /** Those that it names, each once. */
  variablesIn(node: Node): Binding[] {
    return [...new Set(descendantsOf(node).flatMap((each) => this.variableOf(each) ?? []))];
  }

  isDeclared(name: string, at: Node): boolean {
    return this.#paths.get(at)?.scope.getBinding(name) !== undefined;
  }

  /** For a new variable beside this: one that neither clashes with another nor hides one. */
  freeName(stem: string, at: Node, count = 1): string {
    const block = this.ancestorsOf(at).find(({ type }) => type === 'BlockStatement') ?? at;
    const name = count > 1 ? stem + count : stem;
    const isTaken = descendantsOf(block).some((node) => node.type === 'Identifier' && node.name === name);
    return isTaken ? this.freeName(stem, at, count + 1) : name;
  }
}

function applied(text: string, edits: Edit[]): string {
  const edited = new MagicString(text);
  for (const { start, end, text: added } of edits) {
    if (start === end) edited.appendLeft(start, added);
    else edited.update(start, end, added);
  }
  return edited.toString();
}
