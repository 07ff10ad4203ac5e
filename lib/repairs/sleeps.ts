// What counts as a sleep.
import type { Node } from '@babel/types';
import type { Code } from './code.js';
import { calledName, methodCallOf } from './nodes.js';

const SLEEP =
  /^([\w$.]+\.waitForTimeout\([\w$.\s*]+\)|(sleep|delay|setTimeout)\([\w$.\s*]+\)|new Promise(<\w+>)?\(\s*\(?(\w+)\)?\s*=>\s*setTimeout\(\4,[\w$.\s*]+\)\s*\))$/;

export function isSleep(statement: Node, code: Code, files: Code[]): boolean {
  const awaited = statement.type === 'ExpressionStatement' ? statement.expression : undefined;
  return awaited?.type === 'AwaitExpression' && isSleepCall(awaited.argument, code, files);
}

/** One of the usual forms, or a helper that is nothing else. */
export function isSleepCall(call: Node, code: Code, files: Code[]): boolean {
  if (methodCallOf(call)?.name === 'waitForTimeout') return true;
  const helpers = files.flatMap((file) =>
    file.functionsNamed(calledName(call) ?? '').map(({ body }) => file.textOf(body)),
  );
  const bodies = helpers.map((body) => body.replace(/^\{\s*(return\s+)?(await\s+)?|^await\s+|;?\s*\}$/g, ''));
  return (helpers.length > 0 ? bodies : [code.textOf(call)]).every((text) => SLEEP.test(text));
}
