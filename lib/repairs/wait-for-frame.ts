// Input that can come before the page's next frame waits for that frame. No person types so fast.
import type { Node } from '@babel/types';
import { ACTION } from '../races/advice.js';
import { frameWaitFor } from '../races/frame-wait.js';
import { methodCallOf } from '../races/statement.js';
import { type Code, lineOf, namesIn } from './code.js';
import { insertBefore } from './layout.js';
import { functionsNamed, isRead } from './reads.js';
import { inFiles, type Line, type Proposal, type Proposer } from './repair.js';

/** In the test itself where it has a page at hand, since a helper's other users may not need it. */
export const waitForFrame: Proposer = ({ kind, overtakers, files }) => {
  if (kind !== 'frame' && kind !== 'rendering' && kind !== 'event') return [];
  return overtakers.flatMap((lines) =>
    inFiles(lines.toReversed(), files)
      .flatMap(({ code, line }): Proposal[] => {
        const awaited = code.nodesAt(line).find(({ type }) => type === 'AwaitExpression');
        const statement = awaited && code.statementOf(awaited);
        const page =
          awaited?.type === 'AwaitExpression' &&
          (pageOf(awaited.argument, code, files) ?? pageObjectsPage(awaited.argument, code, lines, files));
        if (!statement || !page) return [];
        const wait = frameWaitFor(kind, page);
        const edits = [insertBefore(statement, wait.code, code)];
        const summary = `now waits for the page's ${wait.frames}`;
        return [{ kind: 'frame', code, line: lineOf(statement), summary, edits }];
      })
      .slice(0, 1),
  );
};

/** Code for the page that a call acts on, or for a locator in it. */
function pageOf(call: Node, code: Code, files: Code[]): string | undefined {
  const method = methodCallOf(call);
  const isOwn = functionsNamed(method?.name ?? '', files).length > 0;
  if (method && !isOwn && ACTION.test(`.${method.name}`) && isRead(method.object, files)) {
    const receiver = code.textOf(method.object);
    const [page] = /^[\w$.]*?\w*[pP]age\d*(?=\s*\.(keyboard|mouse|touchscreen|locator|getBy)|$)/.exec(receiver) ?? [];
    return page ?? receiver.replace(/\s*\.(keyboard|mouse|touchscreen)$/, '');
  }
  return code.functionOf(call)?.params.flatMap(namesIn).includes('page') ? 'page' : undefined;
}

/** `cart.page`, for a call of `cart.pay()` whose action is on `this.page`, if that is public. */
function pageObjectsPage(call: Node, code: Code, [action]: Line[], files: Code[]): string | undefined {
  const { object } = methodCallOf(call) ?? {};
  const { text = '' } = files.find(({ file }) => file === action?.file) ?? {};
  const isOnPage = /\bthis\.page\b/.test(text.split('\n')[(action?.line ?? 0) - 1] ?? '');
  const isPublic = !/\b(private|protected)\s+(readonly\s+)?page\b/.test(text);
  return object && isOnPage && isPublic && isRead(object, files) ? `${code.textOf(object)}.page` : undefined;
}
