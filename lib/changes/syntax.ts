// Source files as trees, without what cannot change how they run: comments, layout and the choice of quotes.
import { parse } from '@babel/parser';
import type { File, Node, Statement } from '@babel/types';
import type { Span } from './file-change.js';

const IGNORED = new Set([
  'start',
  'end',
  'loc',
  'range',
  'extra',
  'leadingComments',
  'trailingComments',
  'innerComments',
]);

const TYPE_FIELDS = new Set([
  'typeAnnotation',
  'typeParameters',
  'typeArguments',
  'returnType',
  'superTypeParameters',
  'implements',
]);

/** Members of `test` that declare tests. */
const DECLARATIONS = ['only', 'skip', 'fixme', 'fail'];

export function isSourceFile(file: string): boolean {
  return /\.[cm]?[jt]sx?$/.test(file);
}

/** Nothing if it does not parse. */
export function parseSource(text: string, file: string): Statement[] | undefined {
  return parseFile(text.replace(/\r\n?/g, '\n'), file)?.program.body;
}

/** With its comments, and with offsets into the text as it is. Nothing if it does not parse. */
export function parseFile(text: string, file: string): File | undefined {
  try {
    const plugins = /\.[cm]?ts$/.test(file) ? (['typescript'] as const) : (['typescript', 'jsx'] as const);
    const options = {
      sourceType: 'unambiguous',
      allowReturnOutsideFunction: true,
      allowAwaitOutsideFunction: true,
      attachComment: false,
    } as const;
    return parse(text, { ...options, plugins: [...plugins, 'decorators', 'decoratorAutoAccessors'] });
  } catch {
    return undefined;
  }
}

/** Equal for equal code. `without` is a part to leave out, and `replace` may stand something else in for any other. */
export function fingerprint(
  code: Node | Node[],
  without?: unknown,
  replace = (_key: string, value: unknown): unknown => value,
): string {
  return JSON.stringify(code, (key, value: unknown) =>
    IGNORED.has(key) || value === without ? undefined : replace(key, value),
  );
}

/** Without types, which never run. */
export function childrenOf(node: Node): Node[] {
  const isNode = (value: unknown): value is Node => typeof value === 'object' && value !== null && 'type' in value;
  return Object.entries(node).flatMap(([field, value]) =>
    TYPE_FIELDS.has(field) || IGNORED.has(field) ? [] : [value].flat().filter(isNode),
  );
}

/** Of a property or a member. Nothing if it is known only as the code runs. */
export function keyNameOf(key: Node, isComputed: boolean | null | undefined): string | undefined {
  if (key.type === 'StringLiteral' || key.type === 'NumericLiteral') return String(key.value);
  if (key.type === 'PrivateName') return `#${key.id.name}`;
  return key.type === 'Identifier' && !isComputed ? key.name : undefined;
}

export function spanOf({ loc }: Node): Span {
  const { start = { line: 0, column: 0 }, end = start } = loc ?? {};
  return { from: [start.line, start.column + 1], to: [end.line, end.column + 1] };
}

/** The statements inside a `describe`, a test, a loop, a `forEach`, a condition or a function. */
export function bodyOf(node: Node | null | undefined): Statement[] | undefined {
  switch (node?.type) {
    case 'BlockStatement':
      return node.body;
    case 'ExpressionStatement':
      return bodyOf(node.expression);
    case 'CallExpression':
      return node.arguments.slice(-1).filter(isFunction).map(bodyOf)[0];
    case 'IfStatement':
      return bodyOf(node.consequent);
    case 'ExportNamedDeclaration':
      return bodyOf(node.declaration);
    case 'VariableDeclaration':
      return node.declarations.length === 1
        ? node.declarations
            .map(({ init }) => init)
            .filter(isFunction)
            .map(bodyOf)[0]
        : undefined;
    case 'ForStatement':
    case 'ForOfStatement':
    case 'ForInStatement':
    case 'FunctionDeclaration':
    case 'FunctionExpression':
    case 'ArrowFunctionExpression':
      return node.body.type === 'BlockStatement' ? node.body.body : undefined;
    default:
      return undefined;
  }
}

/** Whether a statement looks as if it does nothing but declare tests. `test` may go by any name, so this goes by shape. */
export function declaresTests(node: Node): boolean {
  if (node.type === 'ExpressionStatement') return declaresTests(node.expression);
  if (node.type === 'BlockStatement')
    return (
      node.body.length > 0 &&
      node.body.some(declaresTests) &&
      node.body.every((each) => declaresTests(each) || each.type === 'VariableDeclaration')
    );
  if (node.type === 'ForStatement' || node.type === 'ForOfStatement' || node.type === 'ForInStatement')
    return declaresTests(node.body);
  if (node.type !== 'CallExpression') return false;
  const last = node.arguments.at(-1);
  if (!isFunction(last)) return false;
  const names = namesIn(node.callee);
  if (names.at(-1) === 'forEach') return declaresTests(last.body);
  return (
    names.includes('describe') ||
    (node.arguments.length >= 2 && names.slice(1).every((name) => DECLARATIONS.includes(name)))
  );
}

/** Whether the statements inside this one are declared as the file loads, as those around it are, and not as a serial group. */
export function groupsLooseTests(node: Node): boolean {
  if (node.type === 'ExpressionStatement') return groupsLooseTests(node.expression);
  if (node.type !== 'CallExpression') return /^(For|If|Block)/.test(node.type);
  const names = namesIn(node.callee);
  return (names.includes('describe') || names.includes('forEach')) && !names.includes('serial');
}

export function setsSerialMode(statement: Statement): boolean {
  const call = statement.type === 'ExpressionStatement' ? statement.expression : undefined;
  return (
    call?.type === 'CallExpression' &&
    namesIn(call.callee).includes('configure') &&
    fingerprint(call).includes('"serial"')
  );
}

/** `test.describe.serial` has three. */
function namesIn(node: Node): string[] {
  if (node.type === 'MemberExpression') return [...namesIn(node.object), ...namesIn(node.property)];
  return [node.type === 'Identifier' ? node.name : ''];
}

export function isFunction(
  node: Node | null | undefined,
): node is Extract<Node, { type: 'ArrowFunctionExpression' | 'FunctionExpression' }> {
  return node?.type === 'ArrowFunctionExpression' || node?.type === 'FunctionExpression';
}
