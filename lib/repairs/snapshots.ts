// A snapshot is a variable that holds what an earlier line read. Retrying a check of it means reading that again.
import type { Node } from '@babel/types';
import type { Assertion } from './assertion.js';
import { type Code, endOf, namesIn, ownNodesOf, startOf } from './code.js';

export interface Snapshot {
  name: string;
  value: Node;
  statement: Node;
}

/** The constants in it that hold what the same function read earlier. */
export function snapshotsIn(node: Node, code: Code): Snapshot[] {
  const found = namesIn(node).flatMap((name) => {
    const constant = code.constantAt(name, node);
    if (!constant || endOf(constant.statement) > startOf(node)) return [];
    if (code.functionOf(constant.statement) !== code.functionOf(node)) return [];
    const text = code.textOf(constant.value);
    // These give things that stay up to date.
    if (/\.(newPage|newContext|waitFor\w+|\$|evaluateHandle)\((?![\s\S]*\)\s*\)?\.)/.test(text)) return [];
    const earlier = snapshotsIn(constant.value, code);
    const isRead = awaits(constant.value) || /\.url\(\)/.test(text) || earlier.length > 0;
    // What is only asked, such as a page object, is not itself the value.
    const isAsked = ownNodesOf(node).some((each) => each.type === 'AwaitExpression' && namesIn(each).includes(name));
    return isRead && !isAsked ? [...earlier, { name, ...constant }] : [];
  });
  return [...new Map(found.map((each) => [each.statement, each])).values()];
}

/** Whether it is a plain `const` that serves only this assertion, which comes next. */
export function isNextTo({ name, statement }: Snapshot, { whole }: Assertion, code: Code): boolean {
  const { after } = code.neighboursOf(statement);
  const uses = after.flatMap(namesIn).filter((each) => each === name);
  return isPlain(statement) && uses.length === 1 && after[0] === code.statementOf(whole);
}

export function isPlain(statement: Node): boolean {
  const [first, ...rest] = statement.type === 'VariableDeclaration' ? statement.declarations : [];
  return first?.id.type === 'Identifier' && rest.length === 0;
}

/** A function that gives the subject anew. */
export function lookAt({ subject }: Assertion, snapshot: Snapshot | undefined, code: Code): string {
  const value = snapshot && subject.type === 'Identifier' ? snapshot.value : subject;
  const body = value.type === 'AwaitExpression' ? value.argument : value;
  const isUse = (node: Node): boolean => {
    const parent = code.parentOf(node);
    const isProperty =
      (parent?.type === 'MemberExpression' || parent?.type === 'OptionalMemberExpression') &&
      parent.property === node &&
      !parent.computed;
    return node.type === 'Identifier' && node.name === snapshot?.name && !isProperty;
  };
  const uses = value === subject ? code.nodes.filter((node) => isUse(node) && contains(body, node)) : [];
  let text = code.textOf(body);
  for (const use of uses.toSorted((a, b) => startOf(b) - startOf(a))) {
    const inlined = snapshot ? `(${code.textOf(snapshot.value)})` : '';
    text = text.slice(0, startOf(use) - startOf(body)) + inlined + text.slice(endOf(use) - startOf(body));
  }
  const isAsync = awaits(body) || (uses.length > 0 && snapshot && awaits(snapshot.value));
  return `${isAsync ? 'async ' : ''}() => ${text.startsWith('{') ? `(${text})` : text}`;
}

function contains(outer: Node, inner: Node): boolean {
  return startOf(outer) <= startOf(inner) && endOf(inner) <= endOf(outer);
}

export function awaits(node: Node): boolean {
  return ownNodesOf(node).some(({ type }) => type === 'AwaitExpression');
}
