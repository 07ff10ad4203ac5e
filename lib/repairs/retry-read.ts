// A value that is read once becomes one that is read until it is right.
import type { Node } from '@babel/types';
import { type Assertion, assertionOf, assertionsIn, checksAbsence, looksOnce } from './assertion.js';
import { type Code, declaredBy, type Edit, endOf, lineOf, namesIn, ownNodesOf, startOf } from './code.js';
import { insertAt, insertBefore, remove, replace, wrap } from './layout.js';
import { calledName, functionsNamed, isRead } from './reads.js';
import { inFiles, type Proposal, type Proposer } from './repair.js';
import { awaits, isNextTo, isPlain, lookAt, type Snapshot, snapshotsIn } from './snapshots.js';
import { webFirstForm } from './web-first.js';

export const retryRead: Proposer = ({ isTestLate, failedAt, files }) => {
  const [found] = inFiles(failedAt.slice(0, 1), files).flatMap(({ code, line }) =>
    code.nodesAt(line).flatMap((node) => {
      const assertion = assertionOf(node, code);
      return assertion ? [{ assertion, code }] : [];
    }),
  );
  if (isTestLate || !found || !looksOnce(found.assertion, found.code)) return [];
  const { assertion, code } = found;
  const line = lineOf(assertion.whole);
  const refuse = (why: string): string[] => [`${code.file}:${line} ${why}.`];
  const snapshots = snapshotsIn(assertion.subject, code);
  const reads = [assertion.subject, ...assertion.expected, ...snapshots.map(({ value }) => value)];
  if (checksAbsence(assertion, code))
    return refuse('may check that something has not happened, which a retry would weaken');
  if (!reads.every((node) => isRead(node, files)))
    return refuse('checks a value that Kiln cannot be sure to read again without an effect');
  if (!code.functionOf(assertion.whole)?.async) return refuse('is in a function that cannot wait');
  if (assertion.expected.some(awaits))
    return refuse('compares two reads, so a retry could pass before either is ready');

  const [snapshot, ...others] = snapshots;
  const ways = snapshot
    ? others.length === 0 && isNextTo(snapshot, assertion, code)
      ? inPlace(assertion, snapshot, code, files)
      : [retryTogether(assertion, snapshots, code, files), others.length === 0 && pollFirst(assertion, snapshot, code)]
    : inPlace(assertion, undefined, code, files);
  const summary = 'now retries until it passes';
  return ways.flatMap((edits): Proposal[] => (edits ? [{ kind: 'retry', code, line, edits, summary }] : []));
};

/** The web-first form if there is one, and then a poll, for a read that turns out not to be a locator's. */
function inPlace(assertion: Assertion, snapshot: Snapshot | undefined, code: Code, files: Code[]): Edit[][] {
  const { whole, callee, subject, message } = assertion;
  const start = [
    ...(snapshot ? [remove(snapshot.statement, code)] : []),
    ...(code.parentOf(whole)?.type === 'AwaitExpression' ? [] : [insertAt(startOf(whole), 'await ')]),
  ];
  const value = snapshot && subject.type === 'Identifier' ? snapshot.value : subject;
  const read = value.type === 'AwaitExpression' ? value.argument : value;
  const isOwn = functionsNamed(calledName(read) ?? '', files).length > 0;
  const form = (!snapshot || value !== subject) && !isOwn ? webFirstForm(read, assertion, code) : undefined;
  const opening = [form?.subject, message && code.textOf(message)].filter(Boolean).join(', ');
  const webFirst = form && [{ start: endOf(callee), end: endOf(whole), text: `(${opening}).${form.check}` }];
  const resolves = code.text.indexOf('.resolves', endOf(message ?? subject));
  const poll = [
    replace(callee, pollOf(assertion, code)),
    { ...rangeOf(subject, code), text: lookAt(assertion, snapshot, code) },
    ...(assertion.resolves ? [{ start: resolves, end: resolves + '.resolves'.length, text: '' }] : []),
  ];
  return [...(webFirst ? [webFirst] : []), poll].map((edits) => [...start, ...edits]);
}

/** Several assertions on one reading, where nothing later needs that. */
function retryTogether(assertion: Assertion, snapshots: Snapshot[], code: Code, files: Code[]): Edit[] | undefined {
  const [first] = snapshots.map(({ statement }) => statement).sort((a, b) => startOf(a) - startOf(b));
  if (!first) return undefined;
  const block = [first, ...code.neighboursOf(first).after];
  let last = block.indexOf(code.statementOf(assertion.whole) ?? assertion.whole);
  for (let at = last + 1; at < block.length; at++) {
    const inside = block.slice(0, last + 1).flatMap(declaredBy);
    if (
      block
        .slice(at)
        .flatMap(namesIn)
        .some((name) => inside.includes(name))
    )
      last = at;
  }
  const inside = block.slice(0, last + 1);
  const mayRetry = (statement: Node): boolean => {
    const assertions = assertionsIn(statement, code);
    const isFine = (each: Assertion): boolean =>
      looksOnce(each, code) &&
      !checksAbsence(each, code) &&
      !code.textOf(each.callee).includes('soft') &&
      [each.subject, ...each.expected].every((node) => isRead(node, files));
    if (statement.type === 'VariableDeclaration') return assertions.length === 0 && isRead(statement, files);
    return (
      statement.type === 'ExpressionStatement' &&
      assertions[0]?.whole === statement.expression &&
      assertions.every(isFine)
    );
  };
  const end = inside.at(-1);
  return end && inside.every(mayRetry)
    ? wrap(first, end, 'await expect(async () => {', '}).toPass()', code)
    : undefined;
}

/** The reading and all that uses it stay as they are. */
function pollFirst(assertion: Assertion, snapshot: Snapshot, code: Code): Edit[] | undefined {
  const { isNegated, matcher, expected, subject } = assertion;
  const { statement } = snapshot;
  const between = [statement, ...code.neighboursOf(statement).after].filter(
    (each) => startOf(each) <= startOf(subject),
  );
  const unknown = between.flatMap((each) => ownNodesOf(each).flatMap(declaredBy));
  const needed = [...expected.flatMap(namesIn), ...namesIn(subject).filter((name) => name !== snapshot.name)];
  // An assertion under a condition may not apply at all.
  const isAlways = between.at(-1) === code.statementOf(subject) && between.at(-1)?.type === 'ExpressionStatement';
  if (!isPlain(statement) || !isAlways || needed.some((name) => unknown.includes(name))) return undefined;
  const check = `${isNegated ? 'not.' : ''}${matcher}(${expected.map((node) => code.textOf(node)).join(', ')})`;
  return [
    insertBefore(statement, `await ${pollOf(assertion, code)}(${lookAt(assertion, snapshot, code)}).${check}`, code),
  ];
}

function pollOf({ callee }: Assertion, code: Code): string {
  return `${code.textOf(callee).replace(/\.soft$/, '.configure({ soft: true })')}.poll`;
}

/** With any brackets around it. */
function rangeOf(node: Node, code: Code): { start: number; end: number } {
  if (!node.extra?.parenthesized) return { start: startOf(node), end: endOf(node) };
  return { start: code.text.lastIndexOf('(', startOf(node) - 1), end: code.text.indexOf(')', endOf(node)) + 1 };
}
