// One file of the suite as it is saved, for edits that leave the rest of it alone.
import type { File, Function as FunctionNode, Node } from '@babel/types';
import MagicString from 'magic-string';
import { parseFile } from '../changes/syntax.js';
import { childrenOf, descendantsOf } from '../races/statement.js';

/** Puts `text` in place of a range, which may be empty. */
export interface Edit {
  start: number;
  end: number;
  text: string;
}

const FUNCTION = /^(Function(Declaration|Expression)|ArrowFunctionExpression|(Object|Class(Private)?)Method)$/;

export class Code {
  /** Relative to the config's folder. */
  readonly file: string;
  readonly text: string;
  /** Each before those inside it. */
  readonly nodes: Node[];
  readonly #comments: string[];
  readonly #parents = new Map<Node, Node>();

  /** Nothing if it does not parse. */
  static parse(text: string, file: string): Code | undefined {
    const tree = parseFile(text, file);
    return tree && new Code(text, file, tree);
  }

  private constructor(text: string, file: string, tree: File) {
    this.file = file;
    this.text = text;
    this.nodes = descendantsOf(tree.program);
    this.#comments = (tree.comments ?? []).map(({ value }) => value.replace(/\s+/g, ' ')).sort();
    for (const node of this.nodes) for (const child of childrenOf(node)) this.#parents.set(child, node);
  }

  /** Nothing if the edits would break the syntax or lose a comment. */
  with(edits: Edit[]): Code | undefined {
    const text = new MagicString(this.text);
    for (const { start, end, text: added } of edits) {
      if (start === end) text.appendLeft(start, added);
      else text.update(start, end, added);
    }
    const edited = Code.parse(text.toString(), this.file);
    return edited && this.#comments.every((comment) => edited.#comments.includes(comment)) ? edited : undefined;
  }

  textOf(node: Node): string {
    return this.text.slice(startOf(node), endOf(node));
  }

  parentOf(node: Node): Node | undefined {
    return this.#parents.get(node);
  }

  /** Innermost first. */
  ancestorsOf(node: Node): Node[] {
    const parent = this.parentOf(node);
    return parent ? [parent, ...this.ancestorsOf(parent)] : [];
  }

  functionOf(node: Node): FunctionNode | undefined {
    return this.ancestorsOf(node).find(isFunction);
  }

  /** All that spans this line, innermost first. */
  nodesAt(line: number): Node[] {
    return this.nodes.filter(({ loc }) => loc && loc.start.line <= line && line <= loc.end.line).reverse();
  }

  /** The statement of a block that this is, or is a part of. */
  statementOf(node: Node): Node | undefined {
    return [node, ...this.ancestorsOf(node)].find((each) => this.parentOf(each)?.type === 'BlockStatement');
  }

  /** The other statements of its block, each side in order. */
  neighboursOf(statement: Node): { before: Node[]; after: Node[] } {
    const block = this.parentOf(statement);
    const all: Node[] = block?.type === 'BlockStatement' ? block.body : [statement];
    const at = all.indexOf(statement);
    return { before: all.slice(0, at), after: all.slice(at + 1) };
  }

  /** For a variable that is in scope at `use`, and set only once: its value, and the statement that sets it. */
  constantAt(name: string, use: Node): { value: Node; statement: Node } | undefined {
    for (const scope of this.ancestorsOf(use)) {
      if (isFunction(scope) && scope.params.some((param) => namesIn(param).includes(name))) return undefined;
      for (const statement of scope.type === 'BlockStatement' || scope.type === 'Program' ? scope.body : []) {
        if (statement.type !== 'VariableDeclaration') continue;
        const { init } = statement.declarations.find(({ id }) => namesIn(id).includes(name)) ?? {};
        if (init === undefined) continue;
        const isSet = (node: Node): boolean =>
          (node.type === 'AssignmentExpression' && namesIn(node.left).includes(name)) ||
          (node.type === 'UpdateExpression' && namesIn(node).includes(name));
        const isConstant = statement.kind === 'const' || !descendantsOf(scope).some(isSet);
        return init && isConstant ? { value: init, statement } : undefined;
      }
    }
    return undefined;
  }
}

export function isFunction(node: Node): node is FunctionNode {
  return FUNCTION.test(node.type);
}

/** Without what is inside its functions, which runs at another time or in the page. */
export function ownNodesOf(node: Node): Node[] {
  return [node, ...childrenOf(node).flatMap((child) => (isFunction(child) ? [child] : ownNodesOf(child)))];
}

/** The variables that it names, once for each use. */
export function namesIn(node: Node): string[] {
  if (node.type === 'Identifier') return [node.name];
  const isFixed = 'computed' in node && !node.computed;
  const key = isFixed && ('property' in node ? node.property : 'key' in node && node.key);
  const isShorthand = node.type === 'ObjectProperty' && node.shorthand;
  return isShorthand ? namesIn(node.value) : childrenOf(node).flatMap((child) => (child === key ? [] : namesIn(child)));
}

/** The variables that a statement brings into its block. */
export function declaredBy(statement: Node): string[] {
  return statement.type === 'VariableDeclaration' ? statement.declarations.flatMap(({ id }) => namesIn(id)) : [];
}

export function startOf({ start }: Node): number {
  return start ?? 0;
}

export function endOf({ end }: Node): number {
  return end ?? 0;
}

export function lineOf({ loc }: Node): number {
  return loc?.start.line ?? 0;
}
