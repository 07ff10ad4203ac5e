// Whether code can be run again with no effect. What is not known to be harmless is taken to have one.
import type { Function as FunctionNode, Node } from '@babel/types';
import type { Code } from './code.js';
import { contains, descendantsOf, isFunction, methodCallOf } from './nodes.js';

const words = (list: string): Set<string> => new Set(list.trim().split(/\s+/));

const HARMLESS = words(`
  all allInnerTexts allTextContents and ariaSnapshot boundingBox consoleMessages content contentFrame context cookies count
  first frame frameLocator frames getAttribute innerHTML innerText inputValue isChecked isClosed isDisabled isEditable
  isEnabled isHidden isVisible last locator mainFrame nth or page pageErrors pages storageState textContent title url
  viewportSize waitFor waitForSelector waitForTimeout $ $$ expect poll soft toPass toMatch toMatchObject toStrictEqual
  configure any anything arrayContaining closeTo objectContaining stringContaining stringMatching

  closest contains getAttributeNames getBoundingClientRect getClientRects getComputedStyle getElementById
  getElementsByClassName getElementsByTagName getItem getPropertyValue getRangeAt getSelection hasAttribute hasFocus matches
  querySelector querySelectorAll

  abs at ceil charAt concat endsWith entries every filter find findIndex findLast flat flatMap floor from fromEntries has
  includes indexOf isArray join keys map match max min normalize parse parseFloat parseInt reduce replace replaceAll round
  slice some split startsWith stringify substring test toFixed toLowerCase toSorted toString toUpperCase trim trimEnd
  trimStart values Array Boolean Date Map Number RegExp Set String URL URLSearchParams decodeURIComponent

  headers method pathname postData postDataJSON resourceType status`);
const RUNS_IN_PAGE = words('evaluate evaluateAll $eval $$eval');
const CHANGES_ITS_OBJECT = words('add forEach push reverse set sort');

/** `helpers` are the files in which to look up what it calls, and its own. */
export function isRead(root: Node, helpers: Code[], entered = new Set<Node>()): boolean {
  const nodes = descendantsOf(root);
  const declarationOf = (node: Node): Node | undefined =>
    helpers.flatMap((code) => code.variableOf(node)?.path.node ?? []).find((declared) => contains(root, declared));
  const isLocal = (node: Node): boolean => declarationOf(node) !== undefined;
  // A local variable may still hold a list that others see.
  const isOwnList = (node: Node): boolean => {
    const declared = declarationOf(node);
    const value = declared?.type === 'VariableDeclarator' ? declared.init : node;
    return value?.type === 'ArrayExpression' || value?.type === 'NewExpression' || value?.type === 'AwaitExpression';
  };
  const isHarmless = (name: string, otherwise: boolean): boolean => {
    const own = functionsNamed(name, helpers);
    const isFine = (each: Node): boolean => entered.has(each) || isRead(each, helpers, new Set([...entered, each]));
    return own.length > 0 ? own.every(isFine) : otherwise;
  };
  const isHarmlessCall = (call: Node, callee: Node): boolean => {
    const method = methodCallOf(call);
    if (!method) return callee.type === 'Identifier' && isHarmless(callee.name, HARMLESS.has(callee.name));
    const { name, object, args } = method;
    if (RUNS_IN_PAGE.has(name)) {
      const code = args[name.startsWith('$') ? 1 : 0];
      return code?.type === 'Identifier' ? isHarmless(code.name, false) : code !== undefined && isFunction(code);
    }
    const objectName =
      object.type === 'MemberExpression' && object.property.type === 'Identifier' && object.property.name;
    // `location.replace` navigates, and `request.get` asks a server.
    if (objectName === 'location' || (object.type === 'Identifier' && object.name === 'location')) return false;
    if (name === 'get' && objectName === 'searchParams') return true;
    if (CHANGES_ITS_OBJECT.has(name) && isOwnList(object)) return true;
    return isHarmless(name, HARMLESS.has(name) || /^(getBy|toBe|toHave(?!Screenshot)|toContain|toEqual)/.test(name));
  };
  return nodes.every((node) => {
    switch (node.type) {
      case 'CallExpression':
      case 'OptionalCallExpression':
      case 'NewExpression':
        return isHarmlessCall(node, node.callee);
      case 'AssignmentExpression':
        return isLocal(node.left);
      case 'UpdateExpression':
        return isLocal(node.argument);
      case 'UnaryExpression':
        return node.operator !== 'delete';
      default:
        return node.type !== 'TaggedTemplateExpression' && node.type !== 'YieldExpression';
    }
  });
}

/** Functions and methods alike, since types would be needed to tell which one a call means. */
export function functionsNamed(name: string, helpers: Code[]): FunctionNode[] {
  return helpers.flatMap((code) => code.functionsNamed(name));
}
