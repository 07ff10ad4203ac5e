// Where a step stands in its file, and how code beside it can name its page and its locator.
import type { Node } from '@babel/types';
import type { Viewed } from '../stress/views.js';
import { assertionOf } from './assertion.js';
import type { Code, Edit } from './code.js';
import { insertAt } from './layout.js';
import { calledName, isFunction, methodCallOf, startOf, withoutAwait } from './nodes.js';
import { isRead } from './reads.js';

const MAKES_A_LOCATOR = /^(locator|getBy\w+|filter|first|last|nth|and|or|describe|frameLocator|contentFrame)$/;
/** The part of each that runs whenever it does. */
const UNCONDITIONAL: Partial<Record<Node['type'], string>> = {
  IfStatement: 'test',
  ConditionalExpression: 'test',
  WhileStatement: 'test',
  SwitchStatement: 'discriminant',
  LogicalExpression: 'left',
  ForOfStatement: 'right',
  ForStatement: 'test',
};

export interface StepInCode {
  code: Code;
  /** A wait goes before this. */
  statement: Node;
  /** What else it takes to wait there. */
  edits: Edit[];
  /** As code, where there is any. */
  page?: string;
  locator?: string;
}

/** `call` is as a trace has it, and absent for a line that only leads to the step. Nothing if no wait can stand before the line. */
export function stepAt(
  code: Code,
  line: number,
  { call, viewed, files }: { call?: string; viewed: Viewed; files: Code[] },
): StepInCode | undefined {
  const isOwn = (node: Node): boolean =>
    call === 'expect' ? Boolean(assertionOf(node, code)) : Boolean(call?.endsWith(`.${calledName(node)}`));
  const [own, ...alike] = code.nodesAt(line).filter((node) => node.type === 'CallExpression' && isOwn(node));
  const node = own ?? code.nodesAt(line).find(({ type }) => type === 'AwaitExpression');
  const statement = node && code.statementOf(node);
  const edits = statement && runsWith(node, statement, code) && editsToWaitIn(statement, code);
  if (!node || !statement || !edits) return undefined;

  const receiver =
    own && alike.length === 0 ? (assertionOf(own, code)?.subject ?? methodCallOf(own)?.object) : undefined;
  const isAtHand = receiver && isRead(receiver, files) && !usesItsStatement(receiver, statement, code);
  const [text, root] = isAtHand ? [receiver, rootOf(receiver)].map((each) => oneLine(code.textOf(each))) : [];
  const inScope = viewed.hasOnePage ? pageInScope(node, code, files) : undefined;
  const hasTarget = viewed.subjects.some(({ role }) => role === 'target');
  if (!text) return { code, statement, edits, page: inScope };
  if (call?.startsWith('locator.') || (call === 'expect' && hasTarget)) {
    const page = root === 'page' || root === 'this.page' ? root : (inScope ?? `${text}.page()`);
    return { code, statement, edits, page, locator: text };
  }
  const owner = /^(keyboard|mouse|touchscreen)\./.test(call ?? '') ? /^(.+)\.\w+$/.exec(text)?.[1] : undefined;
  return { code, statement, edits, page: call === 'expect' || call?.startsWith('page.') ? text : (owner ?? inScope) };
}

/** Whether the node runs each time that its statement does. A `test.step` runs its function at once. */
function runsWith(node: Node, statement: Node, code: Code): boolean {
  const parent = code.parentOf(node);
  if (node === statement || !parent) return true;
  const part = UNCONDITIONAL[parent.type];
  if (part && Reflect.get(parent, part) !== node) return false;
  return (!isFunction(parent) || calledName(code.parentOf(parent)) === 'step') && runsWith(parent, statement, code);
}

/** A method that only returns its step's promise can become `async`. Nothing for any other function that cannot wait. */
function editsToWaitIn(statement: Node, code: Code): Edit[] | undefined {
  const holder = code.functionOf(statement);
  if (holder?.async) return [];
  if (statement.type !== 'ReturnStatement' || !holder || holder.generator) return undefined;
  if (holder.type === 'FunctionDeclaration') return [insertAt(startOf(holder), 'async ')];
  const isMethod = holder.type === 'ClassMethod' && holder.kind === 'method' && !holder.computed;
  return isMethod ? [insertAt(startOf(holder.key), 'async ')] : undefined;
}

/** What a chain of locators starts from. */
function rootOf(node: Node): Node {
  const method = methodCallOf(node);
  return method && MAKES_A_LOCATOR.test(method.name) ? rootOf(method.object) : node;
}

function pageInScope(node: Node, code: Code, files: Code[]): string | undefined {
  if (code.isDeclared('page', node)) return 'page';
  const owner = code.ancestorsOf(node).find(({ type }) => type === 'ClassBody');
  if (owner && /\bthis\.page\b/.test(code.textOf(owner))) return 'this.page';
  const { object, name = '' } = methodCallOf(withoutAwait(node)) ?? {};
  const hasPublicPage = ({ text }: Code): boolean =>
    /\bthis\.page\b/.test(text) && !/\b(private|protected)\s+(readonly\s+)?page\b/.test(text);
  const definers = files.filter((file) => file.functionsNamed(name).length > 0);
  const isPageObject = object && isRead(object, files) && definers.length > 0 && definers.every(hasPublicPage);
  return isPageObject ? `${code.textOf(object)}.page` : undefined;
}

/** As the variable of a loop with no block does. */
function usesItsStatement(node: Node, statement: Node, code: Code): boolean {
  return code.variablesIn(node).some(({ path }) => code.ancestorsOf(path.node).includes(statement));
}

function oneLine(text: string): string {
  return text.replace(/\s*\n\s*(?=[.)])|(?<=\()\s*\n\s*/g, '').replace(/\s*\n\s*/g, ' ');
}
