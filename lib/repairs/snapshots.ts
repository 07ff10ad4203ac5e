// A snapshot is a variable that holds what an earlier line read. Retrying a check of it means reading that again.
import type { Binding } from '@babel/traverse';
import type { Node } from '@babel/types';
import type { Code } from './code.js';
import { awaits, calledName, contains, endOf, ownNodesOf, startOf, withoutAwait } from './nodes.js';

export interface Snapshot {
  variable: Binding;
  value: Node;
  statement: Node;
}

/** These give things that stay up to date. */
const GIVES_A_HANDLE = /^(newPage|newContext|waitFor\w+|\$|evaluateHandle)$/;

/** The constants in it that hold what the same function read earlier, in their order. */
export function snapshotsIn(node: Node, code: Code): Snapshot[] {
  const awaited = ownNodesOf(node).filter(({ type }) => type === 'AwaitExpression');
  const found = code.variablesIn(node).flatMap((variable) => {
    const constant = constantOf(variable, code);
    if (!constant || endOf(constant.statement) > startOf(node)) return [];
    if (code.functionOf(constant.statement) !== code.functionOf(node)) return [];
    const { value } = constant;
    if (GIVES_A_HANDLE.test(calledName(withoutAwait(value)) ?? '')) return [];
    const earlier = snapshotsIn(value, code);
    const isRead = awaits(value) || /\.(url\(\)|length$|size$)/.test(code.textOf(value)) || earlier.length > 0;
    // What is only asked, such as a page object, is not itself the value.
    const isAsked = awaited.some((each) => code.variablesIn(each).includes(variable));
    return isRead && !isAsked ? [...earlier, constant] : [];
  });
  const distinct = new Map(found.map((each) => [each.statement, each]));
  return [...distinct.values()].sort((a, b) => startOf(a.statement) - startOf(b.statement));
}

/** The statements that declare what these nodes use, directly or not, between two places of the text. In their order. */
export function declarationsFor(nodes: Node[], from: number, to: number, code: Code): Node[] {
  const statements = new Set(nodes);
  for (const node of statements)
    for (const variable of code.variablesIn(node)) {
      const statement = declarationOf(variable, code);
      if (statement && startOf(statement) >= from && endOf(statement) <= to) statements.add(statement);
    }
  const declared = [...statements].filter((each) => !nodes.includes(each));
  const outermost = declared.filter((each) => !declared.some((other) => other !== each && contains(other, each)));
  return outermost.sort((a, b) => startOf(a) - startOf(b));
}

/** Whether it declares one name and no more. */
export function isPlain(statement: Node): boolean {
  const [first, ...rest] = statement.type === 'VariableDeclaration' ? statement.declarations : [];
  return first?.id.type === 'Identifier' && rest.length === 0;
}

/** A function that gives `subject` anew, with a plain snapshot in it read again. */
export function lookAt(subject: Node, snapshot: Snapshot | undefined, code: Code): string {
  const body = withoutAwait(snapshot && subject.type === 'Identifier' ? snapshot.value : subject);
  const uses = snapshot?.variable.referencePaths.filter(({ node }) => contains(body, node)) ?? [];
  const inlined = uses.map(({ node, parent }) => {
    const key = parent.type === 'ObjectProperty' && parent.shorthand ? `${code.textOf(node)}: ` : '';
    return { start: startOf(node), end: endOf(node), text: `${key}(${snapshot && code.textOf(snapshot.value)})` };
  });
  const text = code.textOf(body, inlined);
  const isAsync = awaits(body) || (uses.length > 0 && snapshot && awaits(snapshot.value));
  return `${isAsync ? 'async ' : ''}() => ${text.startsWith('{') ? `(${text})` : text}`;
}

function constantOf(variable: Binding, code: Code): Snapshot | undefined {
  const { node } = variable.path;
  const statement = declarationOf(variable, code);
  const value = node.type === 'VariableDeclarator' && node.init;
  return variable.constant && statement && value ? { variable, value, statement } : undefined;
}

/** Nothing for a parameter, or the variable of a loop. */
function declarationOf({ path }: Binding, code: Code): Node | undefined {
  const statement = path.node.type === 'VariableDeclarator' ? path.parent : undefined;
  return statement && code.statementOf(statement) === statement ? statement : undefined;
}
