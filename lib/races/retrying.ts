import type { Node } from '@babel/types';
import { type MethodCall, methodCallOf, type SourceFile } from './statement.js';

const EQUALS = /^to(Be|Equal|StrictEqual)$/;
const VALUES: Record<string, string> = {
  textContent: 'toHaveText',
  innerText: 'toHaveText',
  allTextContents: 'toHaveText',
  allInnerTexts: 'toHaveText',
  inputValue: 'toHaveValue',
  count: 'toHaveCount',
  title: 'toHaveTitle',
  url: 'toHaveURL',
};

/** An assertion that looks once, written so that it looks until it passes. Nothing if this line is not one. */
export function retryingFormOf(source: SourceFile, line: number): string | undefined {
  const assertion = assertionAt(source, line);
  if (!assertion) return undefined;
  const { statement, given, matcher, isNegated } = assertion;

  const declared = given.type === 'Identifier' ? source.valueOf(given.name, statement) : undefined;
  const value = declared?.type === 'AwaitExpression' ? declared : given;
  const read = value.type === 'AwaitExpression' ? value.argument : value;
  const args = matcher.args.map((arg) => source.textOf(arg)).join(', ');
  const own = webFirst(read, matcher.name, args, isNegated, source);
  const text = afresh(read, statement, source);
  const look = /\bawait\b/.test(text) ? `async () => ${text}` : `() => ${text}`;
  const form = own ?? `expect.poll(${look})${isNegated ? '.not' : ''}.${matcher.name}(${args})`;
  return `await ${form}${source.textOf(statement).endsWith(';') ? ';' : ''}`;
}

/** The statement `const text = await …`, if nothing but the assertion on this line needs it. */
export function spentReadOf(source: SourceFile, line: number): string | undefined {
  const { statement, given } = assertionAt(source, line) ?? {};
  if (!statement || given?.type !== 'Identifier' || source.mentionsOf(given.name) !== 2) return undefined;
  const declaration = source.constantOf(given.name, statement);
  const isOneRead =
    declaration?.declarations.length === 1 && declaration.declarations[0]?.init?.type === 'AwaitExpression';
  return isOneRead ? source.textOf(declaration) : undefined;
}

/** `expect(given).not.matcher(…)`, with no `await` before it. */
interface Assertion {
  statement: Node;
  given: Node;
  matcher: MethodCall;
  isNegated: boolean;
}

function assertionAt(source: SourceFile, line: number): Assertion | undefined {
  const statement = source.statementAt(line);
  const matcher = statement?.type === 'ExpressionStatement' ? methodCallOf(statement.expression) : undefined;
  if (!statement || !matcher) return undefined;
  const isNegated = matcher.object.type === 'MemberExpression' && source.textOf(matcher.object.property) === 'not';
  const call = isNegated && matcher.object.type === 'MemberExpression' ? matcher.object.object : matcher.object;
  const [given] =
    call.type === 'CallExpression' && /^expect(\.soft)?$/.test(source.textOf(call.callee)) ? call.arguments : [];
  return given && { statement, given, matcher, isNegated };
}

/** `seen.title` would never change, where `seen` is what an earlier line read. So that is read again. */
function afresh(read: Node, statement: Node, source: SourceFile): string {
  const text = source.textOf(read);
  const [name = ''] = /^[\w$]+(?=[.?[])/.exec(text) ?? [];
  const snapshot = source.valueOf(name, statement);
  if (snapshot?.type !== 'AwaitExpression' || read.type !== 'MemberExpression') return text;
  return `(${source.textOf(snapshot).replace(/\((.{80,})\)$/, '(…)')})${text.slice(name.length)}`;
}

function webFirst(
  read: Node,
  matcher: string,
  args: string,
  isNegated: boolean,
  source: SourceFile,
): string | undefined {
  const call = methodCallOf(read);
  if (!call) return undefined;
  const [object, first] = [source.textOf(call.object), call.args[0] && source.textOf(call.args[0])];
  const assert = (name: string, expected: string, not = isNegated, subject = object): string =>
    `expect(${subject})${not ? '.not' : ''}.${name}(${expected})`;
  if (call.name === 'getAttribute' && call.args.length === 1 && EQUALS.test(matcher) && args !== 'null')
    return assert('toHaveAttribute', `${first}, ${args}`);
  // `page.textContent(selector)` and its like.
  const subject = call.args[0]?.type === 'StringLiteral' ? `${object}.locator(${first})` : object;
  const [, state] = /^is(Visible|Hidden|Checked|Enabled|Disabled|Editable)$/.exec(call.name) ?? [];
  const truth = EQUALS.test(matcher) ? args : { toBeTruthy: 'true', toBeFalsy: 'false' }[matcher];
  if (state && (truth === 'true' || truth === 'false'))
    return assert(`toBe${state}`, '', isNegated !== (truth === 'false'), subject);
  const name = Object.hasOwn(VALUES, call.name) ? VALUES[call.name] : undefined;
  if (name && EQUALS.test(matcher)) return assert(name, args, isNegated, subject);
  const isText = call.name === 'textContent' || call.name === 'innerText';
  return isText && /^to(Contain|Match)$/.test(matcher) ? assert('toContainText', args, isNegated, subject) : undefined;
}
