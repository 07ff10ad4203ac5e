// An `expect(…).toBe(…)` and its like, taken apart.
import type { Node } from '@babel/types';
import { methodCallOf } from '../races/statement.js';
import { type Code, ownNodesOf } from './code.js';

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
const NOTHING = /^(false|null|undefined|0|''|""|``|\[\s*\]|\{\s*\})$/;
const EXPECTS_NOTHING = /^toBe(Falsy|Null|Undefined|NaN|LessThan(OrEqual)?|Hidden|Empty)$/;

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

export function assertionsIn(statement: Node, code: Code): Assertion[] {
  return ownNodesOf(statement).flatMap((node) => assertionOf(node, code) ?? []);
}

export function looksOnce({ callee, matcher }: Assertion, code: Code): boolean {
  return ON_A_VALUE.test(matcher) && !code.textOf(callee).endsWith('.poll');
}

/**
 * Whether it may say that something has not happened. Such a check could pass on a retry, or before the thing has had time
 * to happen, where it should have failed.
 */
export function checksAbsence(assertion: Assertion, code: Code): boolean {
  const { whole, subject, matcher, expected, isNegated } = assertion;
  const resolve = (node: Node): Node =>
    (node.type === 'Identifier' && code.constantAt(node.name, whole)?.value) || node;
  const [read, wanted] = [resolve(subject), expected.map((node) => code.textOf(resolve(node)))];
  // The value as it was read earlier: nothing has changed it.
  if (wanted.includes(code.textOf(read))) return !isNegated;
  if (read.type === 'UnaryExpression' && read.operator === '!') return true;
  if (read.type === 'BinaryExpression' && (/[!<]/.test(read.operator) || NOTHING.test(code.textOf(read.right))))
    return read.operator !== '>';
  const isLowerBound = matcher.startsWith('toBeGreaterThan');
  const last = matcher === 'toBeCloseTo' ? wanted[0] : wanted.at(-1);
  const expectsNothing =
    EXPECTS_NOTHING.test(matcher) ||
    (!isLowerBound && last !== undefined && (NOTHING.test(last) || /: false\b/.test(last)));
  const asksForAbsence = /\.isHidden\(/.test(code.textOf(read));
  return (expectsNothing !== isNegated) !== asksForAbsence;
}
