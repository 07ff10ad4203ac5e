// Where a step stands in its file, and how code beside it can name its page and its locator.
import type { Node } from '@babel/types';
import { assertionOf } from './assertion.js';
import type { Code } from './code.js';
import { calledName, methodCallOf, withoutAwait } from './nodes.js';
import { isRead } from './reads.js';

const MAKES_A_LOCATOR = /^(locator|getBy\w+|filter|first|last|nth|and|or|describe)$/;

export interface StepInCode {
  code: Code;
  /** A wait goes before this. */
  statement: Node;
  /** As code, where there is any. */
  page?: string;
  locator?: string;
}

/**
 * `call` is as a trace has it, and absent for a line that only leads to the step. Nothing if no wait can stand before
 * the line: it is in a function that cannot wait, or that has no block.
 */
export function stepAt(
  code: Code,
  line: number,
  { call, hasOnePage, files }: { call?: string; hasOnePage: boolean; files: Code[] },
): StepInCode | undefined {
  const calls = code.nodesAt(line).filter(({ type }) => type === 'CallExpression');
  const isOwn = (node: Node): boolean =>
    call === 'expect' ? Boolean(assertionOf(node, code)) : Boolean(call?.endsWith(`.${calledName(node)}`));
  const own = calls.find(isOwn);
  const node = own ?? code.nodesAt(line).find(({ type }) => type === 'AwaitExpression');
  const [statement, holder] = [node && code.statementOf(node), node && code.functionOf(node)];
  if (!node || !statement || !holder?.async || code.functionOf(statement) !== holder) return undefined;

  const receiver = own && (assertionOf(own, code)?.subject ?? methodCallOf(own)?.object);
  const isAtHand = receiver && isRead(receiver, files) && !usesItsStatement(receiver, statement, code);
  const text = isAtHand ? oneLine(code.textOf(receiver)) : undefined;
  const root = isAtHand ? oneLine(code.textOf(rootOf(receiver))) : '';
  const isLocator = call?.startsWith('locator.') || (call === 'expect' && !/page\d*$/i.test(text ?? ''));
  const pages = [
    /^(page|frame)\./.test(call ?? '') && text,
    /^(keyboard|mouse|touchscreen)\./.test(call ?? '') && /^(.+)\.\w+$/.exec(text ?? '')?.[1],
    /page\d*$/i.test(root) && root,
    hasOnePage && pageInScope(node, code),
    isLocator && root && `${root}.page()`,
  ];
  return {
    code,
    statement,
    page: pages.find((each) => typeof each === 'string' && each !== '') || undefined,
    locator: isLocator ? text : undefined,
  };
}

/** What a chain of locators starts from. */
function rootOf(node: Node): Node {
  const method = methodCallOf(node);
  return method && MAKES_A_LOCATOR.test(method.name) ? rootOf(method.object) : node;
}

function pageInScope(node: Node, code: Code): string | undefined {
  if (code.isDeclared('page', node)) return 'page';
  const owner = code.ancestorsOf(node).find(({ type }) => type === 'ClassBody');
  if (owner && /\bthis\.page\b/.test(code.textOf(owner))) return 'this.page';
  // A page object's page may be private, which only its own file shows.
  const { object } = methodCallOf(withoutAwait(node)) ?? {};
  return object?.type === 'Identifier' && code.text.includes(`${object.name}.page`) ? `${object.name}.page` : undefined;
}

/** As the variable of a loop with no block does. */
function usesItsStatement(node: Node, statement: Node, code: Code): boolean {
  return code.variablesIn(node).some(({ path }) => code.ancestorsOf(path.node).includes(statement));
}

function oneLine(text: string): string {
  return text.replace(/\s*\n\s*(?=[.)])|(?<=\()\s*\n\s*/g, '').replace(/\s*\n\s*/g, ' ');
}
