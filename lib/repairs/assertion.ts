// An `expect(…).toBe(…)` and its like, taken apart.
import type { Node } from '@babel/types';
import type { Code } from './code.js';
import { calledName, methodCallOf, ownNodesOf } from './nodes.js';

export interface Assertion {
  whole: Node;
  /** `expect`, `expect.soft` or `expect.poll`. */
  callee: Node;
  subject: Node;
  message?: Node;
  isNegated: boolean;
  /** With `.resolves`, so that the subject is a promise. */
  resolves: boolean;
  matcher: string;
  expected: Node[];
}

const ON_A_VALUE =
  /^to(Be(Truthy|Falsy|Null|Undefined|Defined|NaN|CloseTo|(Greater|Less)Than(OrEqual)?)?|(Strict)?Equal|Contain(Equal)?|Match(Object)?|Have(Length|Property))$/;
const NOTHING = /^(false|null|undefined|0|''|""|``)$/;

export function assertionOf(whole: Node, code: Code): Assertion | undefined {
  const method = methodCallOf(whole);
  if (!method) return undefined;
  const modifiers: string[] = [];
  let call = method.object;
  for (; call.type === 'MemberExpression'; call = call.object) modifiers.push(code.textOf(call.property));
  if (call.type !== 'CallExpression' || !/^(test\.)?expect(\.(soft|poll))*$/.test(code.textOf(call.callee)))
    return undefined;
  const [subject, message] = call.arguments;
  if (!subject || modifiers.some((each) => each !== 'not' && each !== 'resolves')) return undefined;
  const [isNegated, resolves] = [modifiers.includes('not'), modifiers.includes('resolves')];
  const { name: matcher, args: expected } = method;
  return { whole, callee: call.callee, subject, message, isNegated, resolves, matcher, expected };
}

export function looksOnce({ callee, matcher }: Assertion, code: Code): boolean {
  return ON_A_VALUE.test(matcher) && !code.textOf(callee).endsWith('.poll');
}

/**
 * Whether a read turns an absence into `true`, where its value cannot show that. This only adds to what the runs rule
 * out, which is in `reading.ts`.
 */
export function invertsAbsence(read: Node, code: Code): boolean {
  return ownNodesOf(read).some((node) => {
    if (node.type === 'UnaryExpression') return node.operator === '!';
    if (node.type !== 'BinaryExpression') return calledName(node) === 'isHidden';
    const hasNothing = [node.left, node.right].some((side) => NOTHING.test(code.textOf(side)));
    return node.operator.startsWith('<') || (node.operator.startsWith('==') && hasNothing);
  });
}
