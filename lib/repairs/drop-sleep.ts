// A sleep goes when a repair has made what follows it wait for itself.
import type { Node } from '@babel/types';
import { descendantsOf } from '../races/statement.js';
import { assertionOf, checksAbsence, looksOnce } from './assertion.js';
import { type Code, isFunction, lineOf, ownNodesOf } from './code.js';
import { remove } from './layout.js';
import { calledName, functionsNamed, isRead, nameOf } from './reads.js';
import type { Proposal } from './repair.js';

const SLEEP =
  /^await\s+([\w$.]+\.waitForTimeout\([\w$.\s*]+\)|(sleep|delay|setTimeout)\([\w$.\s*]+\)|new Promise(<\w+>)?\(\s*\(?(\w+)\)?\s*=>\s*setTimeout\(\4,[\w$.\s*]+\)\s*\));?$/;

export function isSleep(statement: Node, code: Code): boolean {
  return SLEEP.test(code.textOf(statement));
}

/** `edited` are the lines of this file that repairs wrote. */
export function dropSleeps(code: Code, edited: Set<number>, files: Code[]): Proposal[] {
  return code.nodes.flatMap((sleep): Proposal[] => {
    if (sleep.type !== 'ExpressionStatement' || !isSleep(sleep, code)) return [];
    const [next] = code.neighboursOf(sleep).after;
    if (!next || !edited.has(lineOf(next)) || !waitsForItself(next, code) || isLeanedOn(next, code, files)) return [];
    return [{ kind: 'sleep', code, line: lineOf(sleep), summary: 'no longer sleeps', edits: [remove(sleep, code)] }];
  });
}

function waitsForItself(statement: Node, code: Code): boolean {
  return ownNodesOf(statement).some((node) => {
    if (node.type !== 'AwaitExpression') return false;
    const assertion = assertionOf(node.argument, code);
    return assertion
      ? !looksOnce(assertion, code) && !checksAbsence(assertion, code)
      : node.argument.type === 'Identifier';
  });
}

/** Whether a check of absence follows before the next action, here or where this function is called. It needs the time. */
function isLeanedOn(statement: Node, code: Code, files: Code[], depth = 0): boolean {
  for (const later of code.neighboursOf(statement).after) {
    if (checksAbsenceIn(later, code, files)) return true;
    if (!isRead(later, files) && !descendantsOf(later).some((node) => assertionOf(node, code))) return false;
  }
  const block = code.parentOf(statement);
  const outer = block && code.parentOf(block);
  if (!outer || depth > 4) return false;
  const name = isFunction(outer) ? nameOf(outer, code) : undefined;
  const callers = files.flatMap((file) =>
    file.nodes
      .filter((node) => name !== undefined && calledName(node) === name)
      .map((call) => ({ file, statement: file.statementOf(call) })),
  );
  return [...callers, { file: code, statement: callers.length > 0 ? undefined : enclosing(outer, code) }].some(
    (next) => next.statement && isLeanedOn(next.statement, next.file, files, depth + 1),
  );
}

/** The loop, condition or `test.step` that a block belongs to. Nothing for the body of a test. */
function enclosing(owner: Node, code: Code): Node | undefined {
  const statement = code.statementOf(owner);
  return statement && code.functionOf(statement)?.async ? statement : undefined;
}

function checksAbsenceIn(root: Node, code: Code, files: Code[], entered = new Set<Node>()): boolean {
  return descendantsOf(root).some((node) => {
    const assertion = assertionOf(node, code);
    if (assertion) return checksAbsence(assertion, code);
    const name = calledName(node);
    return files.some((file) =>
      (name ? functionsNamed(name, [file]) : []).some(
        (helper) => !entered.has(helper) && checksAbsenceIn(helper, file, files, entered.add(helper)),
      ),
    );
  });
}
