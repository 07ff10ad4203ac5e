// A call whose promise is dropped gets its `await`.
import type { Node } from '@babel/types';
import { assertionOf, looksOnce } from './assertion.js';
import type { Code, Edit } from './code.js';
import { insertAt } from './layout.js';
import { calledName, lineOf, startOf } from './nodes.js';
import { functionsNamed } from './reads.js';
import { inFiles, type Proposal, type Proposer } from './repair.js';
import { isSleepCall } from './sleeps.js';

const RETURNS_A_PROMISE =
  /^(blur|check|clear|click|dblclick|dispatchEvent|down|dragAndDrop|dragTo|evaluate|fill|focus|goBack|goForward|goto|hover|insertText|move|press|pressSequentially|reload|route|selectOption|setChecked|setContent|setInputFiles|setViewportSize|step|tap|type|uncheck|up|waitFor(Function|LoadState|Selector|URL)?|wheel)$/;

/** One proposal for each such call in the functions that the test ran, nearest to the failure first. */
export const addAwait: Proposer = ({ failedAt, steps, files }) => {
  const proposals = new Map<Node, Proposal>();
  const consider = (statement: Node, code: Code): void => {
    const call = statement.type === 'ExpressionStatement' ? statement.expression : undefined;
    const edits = call && isAsync(call, code, files) && !isSleepCall(call, code, files) && editsFor(call, code);
    if (edits)
      proposals.set(statement, { kind: 'await', code, line: lineOf(statement), summary: 'is now awaited', edits });
  };
  for (const { code, line } of inFiles([...failedAt, ...steps], files)) {
    const call = code.nodesAt(line).find((node) => node.type === 'CallExpression' && isAsyncOrCheck(node, code, files));
    const statement = call && code.statementOf(call);
    if (!statement || code.ancestorsOf(statement).some((node) => runsInPage(node))) continue;
    for (const each of [statement, ...code.neighboursOf(statement).before.toReversed()]) consider(each, code);
  }
  return [...proposals.values()];
};

function isAsyncOrCheck(call: Node, code: Code, files: Code[]): boolean {
  return (
    isAsync(call, code, files) || code.parentOf(call)?.type === 'AwaitExpression' || Boolean(assertionOf(call, code))
  );
}

function runsInPage(node: Node): boolean {
  return /^(evaluate\w*|\$+eval|addInitScript|waitForFunction)$/.test(calledName(node) ?? '');
}

function isAsync(call: Node, code: Code, files: Code[]): boolean {
  const assertion = assertionOf(call, code);
  if (assertion)
    return (
      assertion.resolves ||
      (!looksOnce(assertion, code) && !/Snapshot$|^toThrow/.test(assertion.matcher.replace('AriaSnapshot', '')))
    );
  const name = calledName(call) ?? '';
  const own = functionsNamed(name, files);
  const returnsCall = ({ body }: (typeof own)[number]): boolean => {
    const last = body.type === 'BlockStatement' ? body.body.at(-1) : undefined;
    const value = last?.type === 'ReturnStatement' ? last.argument : body;
    return RETURNS_A_PROMISE.test((value && calledName(value)) ?? '');
  };
  return RETURNS_A_PROMISE.test(name) || own.some((each) => each.async || returnsCall(each));
}

/** A method that is not `async` becomes so. A callback does not: what calls it would still not wait. */
function editsFor(call: Node, code: Code): Edit[] | undefined {
  const holder = code.functionOf(call);
  const awaited = insertAt(startOf(call), 'await ');
  if (holder?.async) return [awaited];
  if (!holder || holder.returnType || holder.generator || code.parentOf(holder)?.type === 'CallExpression')
    return undefined;
  if ('kind' in holder && (holder.kind !== 'method' || holder.computed)) return undefined;
  return [insertAt(startOf('key' in holder ? holder.key : holder), 'async '), awaited];
}
