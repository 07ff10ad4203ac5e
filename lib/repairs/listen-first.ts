// A wait or a listener goes before the action whose effect it is for.
import type { Node } from '@babel/types';
import { methodCallOf } from '../races/statement.js';
import { type Code, declaredBy, lineOf, namesIn, ownNodesOf } from './code.js';
import { isSleep } from './drop-sleep.js';
import { insertBefore, moveAbove, replace } from './layout.js';
import { calledName, functionsNamed, isRead } from './reads.js';
import { type Evidence, inFiles, type Proposal, type Proposer } from './repair.js';

const WAIT = /^waitFor(Response|Request|Event|Navigation)$/;
/** The nearest action is tried first, so that the wait takes nothing that an earlier one caused. */
const ACTIONS_TO_TRY = 2;

export const waitFirst: Proposer = ({ failedAt, files }) =>
  inFiles(failedAt, files).flatMap(({ code, line }) => {
    const wait = code.nodesAt(line).find((node) => startsWait(node, files));
    const statement = wait && code.statementOf(wait);
    if (!wait || !statement || !isPlainPart(wait, statement, code)) return [];
    const actions = actionsBefore(statement, namesIn(wait), code, files).slice(0, ACTIONS_TO_TRY);
    const name = freeName(wait, code);
    return actions.map(
      (action): Proposal => ({
        kind: 'listenFirst',
        code,
        line: lineOf(wait),
        summary: `now starts to wait before line ${lineOf(action)}`,
        edits: [insertBefore(action, `const ${name} = ${code.textOf(wait)}`, code), replace(wait, name)],
      }),
    );
  });

/** `page.on` and its like, with the variables that it fills. */
export const listenFirst: Proposer = (evidence) =>
  pausedStatements(evidence).flatMap(({ code, statement }) => {
    const { after } = code.neighboursOf(statement);
    const at = after.findIndex((each) => !isSleep(each, code) && !isInert(each));
    const listener = after[at];
    if (listener?.type !== 'ExpressionStatement' || !/^(on|once)$/.test(methodCallOf(listener.expression)?.name ?? ''))
      return [];
    const variables = after.slice(0, at).filter(isInert);
    const [action] = actionsBefore(
      variables[0] ?? listener,
      [...variables, listener].flatMap(namesIn),
      code,
      evidence.files,
    );
    const edits = action && moveAbove(action, [...variables, listener], code);
    const summary = `now listens before line ${action && lineOf(action)}`;
    return edits ? [{ kind: 'listenFirst', code, line: lineOf(listener), summary, edits }] : [];
  });

function pausedStatements({ pausedAt, files }: Evidence): { code: Code; statement: Node }[] {
  return inFiles(pausedAt, files).flatMap(({ code, line }) => {
    const awaited = code.nodesAt(line).find(({ type }) => type === 'AwaitExpression');
    const statement = awaited && code.statementOf(awaited);
    return statement ? [{ code, statement }] : [];
  });
}

/** One of Playwright's waits, or a helper that starts with one and does nothing. */
function startsWait(node: Node, files: Code[]): boolean {
  const name = calledName(node) ?? '';
  const helpers = functionsNamed(name, files);
  if (helpers.length === 0) return WAIT.test(name);
  return helpers.every(({ body }) => {
    const [first, ...rest] = body.type === 'BlockStatement' ? body.body : [body];
    const waits = first && ownNodesOf(first).some((each) => WAIT.test(methodCallOf(each)?.name ?? ''));
    return waits && rest.every((each) => isRead(each, files));
  });
}

/** Not under a condition, and not beside its own action in a `Promise.all`. */
function isPlainPart(wait: Node, statement: Node, code: Code): boolean {
  const around = code.ancestorsOf(wait);
  const types = around.slice(0, around.indexOf(statement) + 1).map(({ type }) => type);
  return (
    /^(AwaitExpression|ReturnStatement)$/.test(types[0] ?? '') &&
    !types.some((type) => /^(If|Conditional|Logical|For|While|Arrow)/.test(type))
  );
}

/** Nearest first, as far back as all of `needed` is known. */
function actionsBefore(statement: Node, needed: string[], code: Code, files: Code[]): Node[] {
  const before = code.neighboursOf(statement).before.toReversed();
  const sets = (each: Node): string[] => [
    ...declaredBy(each),
    ...ownNodesOf(each).flatMap((node) => (node.type === 'AssignmentExpression' ? namesIn(node.left) : [])),
  ];
  const limit = before.findIndex((each) => sets(each).some((name) => needed.includes(name)));
  const isAction = (each: Node): boolean =>
    ownNodesOf(each).some(({ type }) => type === 'AwaitExpression') && !isSleep(each, code) && !isRead(each, files);
  return before.slice(0, limit < 0 ? undefined : limit).filter(isAction);
}

/** A declaration that calls nothing. */
function isInert(statement: Node): boolean {
  const isActive = ({ type }: Node): boolean => /^(Call|OptionalCall|Await)Expression$/.test(type);
  return statement.type === 'VariableDeclaration' && !ownNodesOf(statement).some(isActive);
}

/** As Playwright's docs name them: `responsePromise`, `downloadPromise`. */
function freeName(wait: Node, code: Code): string {
  const [event] = methodCallOf(wait)?.args ?? [];
  const name = calledName(wait) ?? '';
  const word =
    name === 'waitForEvent' && event?.type === 'StringLiteral'
      ? event.value
      : name.replace(/^wait(For|Until)?(?=[A-Z])/, '');
  const stem = `${word.replace(/\W/g, '').replace(/^./, (first) => first.toLowerCase())}Promise`;
  const scope = code.ancestorsOf(wait).find(({ type }) => type === 'BlockStatement') ?? wait;
  const taken = new Set(namesIn(scope));
  let count = 1;
  while (taken.has(count > 1 ? stem + count : stem)) count++;
  return count > 1 ? stem + count : stem;
}
