// Where the page shows nothing of a late request, the test waits for its answer, and begins to before it asks.
import { withoutNumber } from '../stress/request-names.js';
import type { Viewed } from '../stress/views.js';
import { escapeRegExp } from '../text/escape.js';
import type { Code } from './code.js';
import { brokenCall, insertBefore, quoted } from './layout.js';
import { type Lead, placesOf } from './lead.js';
import { contains, lineOf, startOf } from './nodes.js';
import { inFiles, type Line, type Proposal } from './repair.js';
import { isSteady } from './signs.js';
import { type StepInCode, stepAt } from './step-in-code.js';

/** Both lines must be in one function. That is the helper if it has both, and else the test. */
export function waitForAnswer({ step, cause, request }: Lead, viewed: Viewed, files: Code[]): Proposal[] {
  if (!cause || !request) return [];
  const [method = '', path = ''] = withoutNumber(request.name).split(' ');
  const pattern = patternOf(path);
  const wouldEndIt = (name: string): boolean => {
    const [ownMethod, ownPath = ''] = name.split(' ');
    return ownMethod === method && (pattern?.test(ownPath) ?? ownPath === path);
  };
  if (request.meanwhile.some(wouldEndIt)) return [];
  const sitesOf = (lines: Line[], call: string): StepInCode[] =>
    inFiles(lines, files).flatMap(
      ({ code, line }, at) => stepAt(code, line, { call: at === 0 ? call : undefined, viewed, files }) ?? [],
    );
  return sitesOf(cause.places, cause.step.call).flatMap(({ code, statement: asking, page }) =>
    sitesOf(placesOf(...viewed.lines), step.call).flatMap(({ statement, code: other, edits: own }): Proposal[] => {
      const block = code.parentOf(asking);
      const isInScope = other === code && block && contains(block, statement) && startOf(asking) < startOf(statement);
      if (!page || !isInScope) return [];
      const name = code.freeName(`${nounOf(path)}Response`.replace(/^R/, 'r'), asking);
      const pathname = 'new URL(response.url()).pathname';
      const isPath = pattern ? `${pattern}.test(${pathname})` : `${pathname} === ${quoted(path, code)}`;
      const matches = `(response) => response.request().method() === ${quoted(method, code)} && ${isPath}`;
      const edits = [
        ...own,
        insertBefore(asking, brokenCall(`const ${name} = ${page}.waitForResponse`, matches, asking, code), code),
        insertBefore(statement, `await ${name}`, code),
      ];
      const summary = `now comes after the answer to ${method} ${path}`;
      return [{ kind: 'wait', code, line: lineOf(statement), summary, edits }];
    }),
  );
}

/** Nothing unless the path has a part that is an id, or may be one. */
function patternOf(path: string): RegExp | undefined {
  const parts = path.split('/');
  const isFixed = (part: string): boolean => !part.includes('*') && (isSteady(part) || /^v\d+$/.test(part));
  const source = parts.map((part) => (isFixed(part) ? escapeRegExp(part) : '[^/]+')).join('/');
  return parts.every(isFixed) ? undefined : new RegExp(`^${source}$`);
}

function nounOf(path: string): string {
  const last = path.split('/').findLast((part) => /^[a-z][a-z_-]*$/i.test(part)) ?? '';
  return last
    .replace(/[-_]+(.?)/g, (_, letter: string) => letter.toUpperCase())
    .replace(/^./, (first) => first.toLowerCase());
}
