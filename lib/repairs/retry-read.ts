// A value that is read once becomes one that is read until it is right. Whether that is as strict is for `reading.ts`.
import type { Node } from '@babel/types';
import { type Assertion, assertionOf, invertsAbsence, looksOnce } from './assertion.js';
import type { Code, Edit } from './code.js';
import { functionWith, insertAt, insertBefore, remove, replace } from './layout.js';
import { awaits, endOf, lineOf, ownNodesOf, startOf, withoutAwait } from './nodes.js';
import { probeEdits } from './probe.js';
import { REFUSALS } from './reading.js';
import { isRead } from './reads.js';
import { inFiles, type Proposal, type Proposer } from './repair.js';
import { declarationsFor, isPlain, lookAt, type Snapshot, snapshotsIn } from './snapshots.js';
import { type WebFirstForm, webFirstForm } from './web-first.js';

export const retryRead: Proposer = (evidence) => {
  const { isTestLate, actsEarly, failedAt, files } = evidence;
  const [found] = inFiles(failedAt.slice(0, 1), files).flatMap(({ code, line }) =>
    code.nodesAt(line).flatMap((node) => {
      const assertion = assertionOf(node, code);
      return assertion ? [{ assertion, code }] : [];
    }),
  );
  if (isTestLate || actsEarly || !found || !looksOnce(found.assertion, found.code)) return [];
  const { assertion, code } = found;
  const line = lineOf(assertion.whole);
  const snapshots = snapshotsIn(assertion.subject, code);
  const refusal = ruleOut(assertion, snapshots, code, files);
  if (refusal) return [{ file: code.file, line, why: refusal }];

  const [snapshot, ...others] = snapshots;
  const isInPlace = !snapshot || (others.length === 0 && servesOnly(snapshot, assertion, code));
  const form = isInPlace ? webFirstFor(assertion, snapshot, code) : undefined;
  const polled = isInPlace ? pollInPlace(assertion, snapshot, code) : pollFirst(assertion, snapshots, code);
  if (!polled) return [];
  const check = { assertion, code, snapshot, locator: form?.locator };
  const probe: Proposal['probe'] = (all) => probeEdits(check, { ...evidence, files: all });
  const proposal = { kind: 'retry', code, line, summary: 'now retries until it passes', probe } as const;
  const webFirst: Proposal[] = form
    ? [{ ...proposal, edits: assertWebFirst(assertion, snapshot, form, code), takes: form.takes }]
    : [];
  return [...webFirst, { ...proposal, edits: polled }];
};

/** What needs no run to see. */
function ruleOut(assertion: Assertion, snapshots: Snapshot[], code: Code, files: Code[]): string | undefined {
  const { whole, subject, expected } = assertion;
  const reads = [subject, ...snapshots.map(({ value }) => value)];
  const from = startOf(snapshots[0]?.statement ?? whole);
  const repeated = [subject, ...expected, ...declarationsFor([subject, ...expected], from, startOf(whole), code)];
  if (reads.some((read) => invertsAbsence(read, code))) return REFUSALS.absence;
  if (!repeated.every((node) => isRead(node, files))) return REFUSALS.effect;
  if (!code.functionOf(whole)?.async) return 'is in a function that cannot wait';
  if (expected.some(awaits)) return REFUSALS.twoReads;
  const writes = subject.type === 'Identifier' ? (code.variableOf(subject)?.constantViolations ?? []) : [];
  if (writes.length > 0 && writes.every(({ node }) => code.functionOf(node) === code.functionOf(whole)))
    return 'checks a variable that its own function sets again, which a retry would not read anew';
  const awaited = reads.flatMap(ownNodesOf).filter(({ type }) => type === 'AwaitExpression');
  // A read of what another gave, such as an element, is one read.
  const isInnermost = (node: Node): boolean => !awaits(withoutAwait(node));
  return awaited.filter(isInnermost).length > 1 ? REFUSALS.several : undefined;
}

/** Whether it is a plain variable that this assertion uses once, and nothing else does or comes between. */
function servesOnly({ variable, statement }: Snapshot, { whole }: Assertion, code: Code): boolean {
  const [next] = code.neighboursOf(statement).after;
  return isPlain(statement) && variable.references === 1 && next === code.statementOf(whole) && isAlways(next);
}

/** An assertion under a condition may not apply at all. */
function isAlways(statement: Node | undefined): boolean {
  return statement?.type === 'ExpressionStatement' && /^(Call|Await)Expression$/.test(statement.expression.type);
}

function webFirstFor(assertion: Assertion, snapshot: Snapshot | undefined, code: Code): WebFirstForm | undefined {
  if (snapshot && assertion.subject.type !== 'Identifier') return undefined;
  return webFirstForm(withoutAwait(snapshot?.value ?? assertion.subject), assertion, code);
}

function assertWebFirst(assertion: Assertion, snapshot: Snapshot | undefined, form: WebFirstForm, code: Code): Edit[] {
  const { whole, callee, message } = assertion;
  const opening = [form.locator, message && code.textOf(message)].filter(Boolean).join(', ');
  const rewritten = { start: endOf(callee), end: endOf(whole), text: `(${opening}).${form.check}` };
  return [...awaitInPlace(assertion, snapshot, code), rewritten];
}

function pollInPlace(assertion: Assertion, snapshot: Snapshot | undefined, code: Code): Edit[] {
  const { callee, subject, message } = assertion;
  const resolves = code.text.indexOf('.resolves', endOf(message ?? subject));
  return [
    ...awaitInPlace(assertion, snapshot, code),
    replace(callee, pollOf(assertion, code)),
    { ...rangeOf(subject, code), text: lookAt(subject, snapshot, code) },
    ...(assertion.resolves ? [{ start: resolves, end: resolves + '.resolves'.length, text: '' }] : []),
  ];
}

function awaitInPlace({ whole }: Assertion, snapshot: Snapshot | undefined, code: Code): Edit[] {
  return [
    ...(snapshot ? [remove(snapshot.statement, code)] : []),
    ...(code.parentOf(whole)?.type === 'AwaitExpression' ? [] : [insertAt(startOf(whole), 'await ')]),
  ];
}

/** The reading and all that uses it stay as they are, so that no other check of it is retried. */
function pollFirst(assertion: Assertion, snapshots: Snapshot[], code: Code): Edit[] | undefined {
  const { whole, isNegated, matcher, expected, subject } = assertion;
  const [snapshot] = snapshots;
  const own = code.statementOf(whole);
  if (!snapshot || !own || !isAlways(own) || !code.neighboursOf(snapshot.statement).after.includes(own))
    return undefined;
  const { statement } = snapshot;
  const neededBy = (nodes: Node[]): Node[] => declarationsFor(nodes, startOf(statement), startOf(whole), code);
  if (neededBy(expected).length > 0) return undefined;
  const needed = neededBy([subject]);
  const look =
    needed.length === 1 && isPlain(statement)
      ? lookAt(subject, snapshot, code)
      : functionWith(needed, code.textOf(subject), statement, code);
  const check = `${isNegated ? 'not.' : ''}${matcher}(${expected.map((node) => code.textOf(node)).join(', ')})`;
  return look ? [insertBefore(statement, `await ${pollOf(assertion, code)}(${look}).${check}`, code)] : undefined;
}

function pollOf({ callee }: Assertion, code: Code): string {
  return `${code.textOf(callee).replace(/\.soft$/, '.configure({ soft: true })')}.poll`;
}

/** With any brackets around it. */
function rangeOf(node: Node, code: Code): { start: number; end: number } {
  if (!node.extra?.parenthesized) return { start: startOf(node), end: endOf(node) };
  return { start: code.text.lastIndexOf('(', startOf(node) - 1), end: code.text.indexOf(')', endOf(node)) + 1 };
}
