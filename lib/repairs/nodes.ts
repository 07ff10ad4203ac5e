// What can be told from a syntax tree alone, with no file or scope.
import type { Function as FunctionNode, Node } from '@babel/types';

export interface MethodCall {
  object: Node;
  name: string;
  args: Node[];
}

const FUNCTION = /^(Function(Declaration|Expression)|ArrowFunctionExpression|(Object|Class(Private)?)Method)$/;

export function methodCallOf(node: Node | undefined): MethodCall | undefined {
  if (node?.type !== 'CallExpression' && node?.type !== 'OptionalCallExpression') return undefined;
  if (node.callee.type !== 'MemberExpression' && node.callee.type !== 'OptionalMemberExpression') return undefined;
  const { object, property, computed } = node.callee;
  return property.type === 'Identifier' && !computed
    ? { object, name: property.name, args: node.arguments }
    : undefined;
}

/** The name in a call of a function or a method. */
export function calledName(call: Node | undefined): string | undefined {
  return call?.type === 'CallExpression' && call.callee.type === 'Identifier'
    ? call.callee.name
    : methodCallOf(call)?.name;
}

export function isFunction(node: Node): node is FunctionNode {
  return FUNCTION.test(node.type);
}

/** Itself first, and each before those inside it. */
export function descendantsOf(node: Node): Node[] {
  return [node, ...childrenOf(node).flatMap(descendantsOf)];
}

/** Without what is inside its functions, which runs at another time or in the page. */
export function ownNodesOf(node: Node): Node[] {
  return [node, ...childrenOf(node).flatMap((child) => (isFunction(child) ? [child] : ownNodesOf(child)))];
}

export function awaits(node: Node): boolean {
  return ownNodesOf(node).some(({ type }) => type === 'AwaitExpression');
}

export function withoutAwait(node: Node): Node {
  return node.type === 'AwaitExpression' ? node.argument : node;
}

export function contains(outer: Node, inner: Node): boolean {
  return startOf(outer) <= startOf(inner) && endOf(inner) <= endOf(outer);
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

export function spansLine({ loc }: Node, line: number): boolean {
  return Boolean(loc && loc.start.line <= line && line <= loc.end.line);
}

function childrenOf(node: Node): Node[] {
  return Object.values(node).flat().filter(isNode);
}

function isNode(value: unknown): value is Node {
  return typeof value === 'object' && value !== null && 'type' in value && 'start' in value;
}
