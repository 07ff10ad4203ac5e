// The names that some code mentions. Scopes are left out of it: a name that shadows another only selects more.
import type { Node } from '@babel/types';
import type { Span } from '../file-change.js';
import { childrenOf, keyNameOf, spanOf } from '../syntax.js';

/** Stands for whichever member a call such as `page[name]()` means. */
export const ANY_MEMBER = '.*';

export interface Mention {
  /** A binding, or with a dot before it a member or a fixture. For a module that is loaded whole, its specifier. */
  name: string;
  isModule?: boolean;
  /** For `a.b`, beside the mention of `.b`. */
  member?: string;
  /** The statements around it, innermost first. */
  spans: Span[];
}

export function mentionsIn(nodes: Node[], around: Span[] = []): Mention[] {
  const mentions: Mention[] = [];
  const visit = (node: Node, outer: Span[], parent?: Node): void => {
    const spans = /(?<!Block)Statement$|Declaration$/.test(node.type) ? [spanOf(node), ...outer] : outer;
    const specifier = loadedBy(node);
    if (specifier) mentions.push({ name: specifier, isModule: true, spans });
    if (node.type === 'Identifier' || node.type === 'JSXIdentifier') mentions.push({ name: node.name, spans });
    const isAccess = node.type === 'MemberExpression' || node.type === 'OptionalMemberExpression';
    const key = isAccess ? node.property : 'key' in node ? node.key : undefined;
    const name = key && keyNameOf(key, 'computed' in node && node.computed);
    if (isAccess || (key && parent?.type === 'ObjectPattern')) {
      const isCalled = parent && 'callee' in parent && parent.callee === node;
      if (name !== undefined || isCalled) mentions.push({ name: name === undefined ? ANY_MEMBER : `.${name}`, spans });
    }
    const holder = isAccess && name !== undefined && node.object.type === 'Identifier' ? node.object : undefined;
    if (holder) mentions.push({ name: holder.name, member: name, spans });
    for (const child of childrenOf(node))
      if (child !== holder && (child !== key || name === undefined)) visit(child, spans, node);
  };
  for (const node of nodes) visit(node, around);
  return mentions;
}

function loadedBy(node: Node): string | undefined {
  if (node.type === 'ImportDeclaration') return node.source.value;
  if (node.type === 'TSExternalModuleReference') return node.expression.value;
  if (node.type !== 'CallExpression') return undefined;
  const {
    callee,
    arguments: [first],
  } = node;
  const isLoader = callee.type === 'Import' || (callee.type === 'Identifier' && callee.name === 'require');
  return isLoader && first?.type === 'StringLiteral' ? first.value : undefined;
}
