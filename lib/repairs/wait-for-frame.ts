// Input that can come before the page's next frame waits for that frame. No person types so fast.
import type { Node } from '@babel/types';
import { ACTION } from '../stress/trace.js';
import type { Code } from './code.js';
import { insertBefore } from './layout.js';
import { lineOf, methodCallOf } from './nodes.js';
import { functionsNamed, isRead } from './reads.js';
import { inFiles, type Line, type Proposal, type Proposer } from './repair.js';

/** In the test itself where it has a page at hand, since a helper's other users may not need it. */
export const waitForFrame: Proposer = ({ kind, overtakers, files }) => {
  if (kind !== 'frame' && kind !== 'rendering' && kind !== 'event') return [];
  // An event has a task of its own, which the next frame and then a key can overtake. A second frame gives it its turn.
  const [executor, frames] =
    kind === 'event'
      ? ['(done) => requestAnimationFrame(() => requestAnimationFrame(done))', 'next two frames']
      : ['requestAnimationFrame', 'next frame'];
  return overtakers.flatMap((lines) =>
    inFiles(lines.toReversed(), files)
      .flatMap(({ code, line }): Proposal[] => {
        const awaited = code.nodesAt(line).find(({ type }) => type === 'AwaitExpression');
        const statement = awaited && code.statementOf(awaited);
        const page =
          awaited?.type === 'AwaitExpression' &&
          (pageOf(awaited.argument, code, files) ?? pageObjectsPage(awaited.argument, code, lines, files));
        if (!statement || !page) return [];
        const edits = [insertBefore(statement, `await ${page}.evaluate(() => new Promise(${executor}))`, code)];
        const summary = `now waits for the page's ${frames}`;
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
  const params = code.functionOf(call)?.params.flatMap((param) => code.variablesIn(param)) ?? [];
  return params.some(({ identifier }) => identifier.name === 'page') ? 'page' : undefined;
}

/** `cart.page`, for a call of `cart.pay()` whose action is on `this.page`, if that is public. */
function pageObjectsPage(call: Node, code: Code, [action]: Line[], files: Code[]): string | undefined {
  const { object } = methodCallOf(call) ?? {};
  const { text = '' } = files.find(({ file }) => file === action?.file) ?? {};
  const isOnPage = /\bthis\.page\b/.test(text.split('\n')[(action?.line ?? 0) - 1] ?? '');
  const isPublic = !/\b(private|protected)\s+(readonly\s+)?page\b/.test(text);
  return object && isOnPage && isPublic && isRead(object, files) ? `${code.textOf(object)}.page` : undefined;
}
