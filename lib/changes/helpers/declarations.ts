// The declarations of a statement that do nothing until they are used. A list of what is known to be so.
import type { Class, Node, ObjectExpression, Statement } from '@babel/types';
import { childrenOf, isFunction, keyNameOf } from '../syntax.js';

/** A function, a constant, a class without its methods, a method or a fixture. */
export interface Declaration {
  /** As a mention has it. */
  name: string;
  nodes: Node[];
  /** For a method or a fixture: its class, or its `test`. */
  owner?: string;
  /** It may run where nothing mentions it, as an automatic fixture does. */
  isImplicit?: boolean;
  isConstant?: boolean;
}

const CALLED_BY_THE_LANGUAGE = ['then', 'toJSON', 'toString', 'valueOf'];
/** Playwright's fixtures and options, which use one another. */
const BUILT_IN_FIXTURES = new Set(
  `acceptDownloads actionTimeout baseURL browser browserName bypassCSP channel clientCertificates colorScheme connectOptions
  context contextOptions contrast defaultBrowserType deviceScaleFactor extraHTTPHeaders forcedColors geolocation hasTouch headless
  httpCredentials ignoreHTTPSErrors isMobile javaScriptEnabled launchOptions locale mount navigationTimeout offline page permissions
  playwright proxy reducedMotion request router screenshot serviceWorkers storageState testIdAttribute timezoneId trace userAgent
  video viewport`.split(/\s+/),
);
const INERT =
  /Literal$|^(Identifier|TemplateElement|SpreadElement|ObjectProperty|TSEnumMember|TS(As|Satisfies|NonNull)Expression|(Array|Object|Member|Binary|Logical|Conditional|Unary)Expression)$/;

/** Nothing if the statement runs code as its file loads. */
export function declarationsIn(statement: Statement): Declaration[] | undefined {
  if (statement.type === 'ExportDefaultDeclaration') {
    const { declaration } = statement;
    return declarationsOfValue(('id' in declaration && declaration.id?.name) || 'default', declaration);
  }
  const node = statement.type === 'ExportNamedDeclaration' ? statement.declaration : statement;
  if (
    !node ||
    ('declare' in node && node.declare) ||
    /^(TS(Interface|TypeAlias|DeclareF)|Empty|ExportAll)/.test(node.type)
  )
    return [];
  if (node.type === 'ImportDeclaration') return node.specifiers.length > 0 ? [] : undefined;
  if (node.type === 'FunctionDeclaration' || node.type === 'ClassDeclaration')
    return declarationsOfValue(node.id?.name ?? '', node);
  if (node.type === 'TSEnumDeclaration')
    return childrenOf(node).every(isInert) ? [{ name: node.id.name, nodes: [node], isConstant: true }] : undefined;
  if (node.type !== 'VariableDeclaration') return undefined;
  const each = node.declarations.map(
    ({ id, init }) => id.type === 'Identifier' && declarationsOfValue(id.name, init ?? id),
  );
  return each.every(Boolean) ? each.flatMap((found) => found || []) : undefined;
}

function declarationsOfValue(name: string, value: Node): Declaration[] | undefined {
  if (value.type === 'ClassDeclaration' || value.type === 'ClassExpression') return declarationsOfClass(name, value);
  if (isFunction(value) || value.type === 'FunctionDeclaration') return [{ name, nodes: [value] }];
  return (
    declarationsOfExtension(name, value) ?? (isInert(value) ? [{ name, nodes: [value], isConstant: true }] : undefined)
  );
}

function declarationsOfClass(owner: string, { superClass, decorators, body }: Class): Declaration[] | undefined {
  const runsOnLoad = (member: Node): boolean =>
    member.type === 'StaticBlock' ||
    ('static' in member && Boolean(member.static) && 'value' in member && !isInert(member.value));
  if (decorators?.length || !isInert(superClass) || body.body.some(runsOnLoad)) return undefined;
  const rest: Node[] = superClass ? [superClass] : [];
  const methods = body.body.flatMap((member): Declaration[] => {
    const isMethod = 'body' in member || ('value' in member && isFunction(member.value));
    const name =
      isMethod && 'key' in member ? keyNameOf(member.key, 'computed' in member && member.computed) : undefined;
    if (name !== undefined && name !== 'constructor')
      return [{ name: `.${name}`, nodes: [member], owner, isImplicit: CALLED_BY_THE_LANGUAGE.includes(name) }];
    rest.push(member);
    return [];
  });
  return [{ name: owner, nodes: rest }, ...methods];
}

/** `test.extend({ … })`, and `expect.extend` alike. */
function declarationsOfExtension(owner: string, value: Node): Declaration[] | undefined {
  const added: ObjectExpression['properties'] = [];
  let base = value;
  while (base.type === 'CallExpression' && base.callee.type === 'MemberExpression') {
    const [fixtures] = base.arguments;
    if (
      keyNameOf(base.callee.property, base.callee.computed) !== 'extend' ||
      fixtures?.type !== 'ObjectExpression' ||
      !isInert(fixtures)
    )
      return undefined;
    added.push(...fixtures.properties);
    base = base.callee.object;
  }
  if (base === value || !isInert(base)) return undefined;
  const rest: Node[] = [base];
  const fixtures = added.flatMap((property): Declaration[] => {
    const name = 'key' in property ? keyNameOf(property.key, property.computed) : undefined;
    if (name === undefined) rest.push(property);
    const isImplicit =
      BUILT_IN_FIXTURES.has(name ?? '') || (property.type === 'ObjectProperty' && mayBeAutomatic(property.value));
    return name === undefined ? [] : [{ name: `.${name}`, nodes: [property], owner, isImplicit }];
  });
  return [{ name: owner, nodes: rest }, ...fixtures];
}

function mayBeAutomatic(fixture: Node): boolean {
  if (isFunction(fixture) || fixture.type.endsWith('Literal')) return false;
  const options = fixture.type === 'ArrayExpression' ? fixture.elements[1] : undefined;
  return (
    options?.type !== 'ObjectExpression' ||
    options.properties.some(
      (option) => !('key' in option) || ['auto', undefined].includes(keyNameOf(option.key, option.computed)),
    )
  );
}

function isInert(node: Node | null | undefined): boolean {
  if (!node || isFunction(node) || node.type === 'ObjectMethod') return true;
  return (
    INERT.test(node.type) &&
    !(node.type === 'UnaryExpression' && node.operator === 'delete') &&
    childrenOf(node).every(isInert)
  );
}
