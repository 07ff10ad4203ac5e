// A wait or a listener goes before the action whose effect it is for.
import type { Node } from '@babel/types';
import type { Code } from './code.js';
import { insertBefore, moveAbove, replace } from './layout.js';
import { awaits, calledName, contains, lineOf, methodCallOf, ownNodesOf } from './nodes.js';
import { functionsNamed, isRead } from './reads.js';
import { inFiles, type Proposal, type Proposer, type RaceInCode, type Refusal } from './repair.js';
import { isSleep } from './sleeps.js';

const WAIT = /^waitFor(Response|Request|Event|Navigation)$/;
/** The nearest action is tried first, so that the wait takes nothing that an earlier one caused. */
const ACTIONS_TO_TRY = 2;

export const waitFirst: Proposer = ({ failedAt, files, skipsARequest }) =>
  inFiles(failedAt, files).flatMap(({ code, line }): (Proposal | Refusal)[] => {
    const wait = code.nodesAt(line).find((node) => startsWait(node, files));
    const statement = wait && code.statementOf(wait);
    if (!wait || !statement || !mustSucceed(wait, code) || !isPlainPart(wait, statement, code)) return [];
    const actions = actionsBefore(statement, [wait], code, files).slice(0, ACTIONS_TO_TRY);
    const { before } = code.neighboursOf(statement);
    const sleepsAfter = (action: Node): boolean =>
      before.slice(before.indexOf(action)).some((each) => isSleep(each, code, files));
    if (skipsARequest || (actions[0] && sleepsAfter(actions[0])))
      return [
        {
          file: code.file,
          line,
          why: 'may be meant for a later event than the first, which an earlier wait would take',
        },
      ];
    const name = freeName(wait, code);
    return actions
      .filter((action) => !sleepsAfter(action))
      .map(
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
    const at = after.findIndex((each) => !isSleep(each, code, evidence.files) && !isInert(each));
    const listener = after[at];
    if (listener?.type !== 'ExpressionStatement' || !/^(on|once)$/.test(methodCallOf(listener.expression)?.name ?? ''))
      return [];
    const variables = after.slice(0, at).filter(isInert);
    const [action] = actionsBefore(variables[0] ?? listener, [...variables, listener], code, evidence.files);
    const edits = action && moveAbove(action, [...variables, listener], code);
    const summary = `now listens before line ${action && lineOf(action)}`;
    return edits ? [{ kind: 'listenFirst', code, line: lineOf(listener), summary, edits }] : [];
  });

function pausedStatements({ pausedAt, files }: RaceInCode): { code: Code; statement: Node }[] {
  return inFiles(pausedAt, files).flatMap(({ code, line }) => {
    const awaited = code.nodesAt(line).find(({ type }) => type === 'AwaitExpression');
    const statement = awaited && code.statementOf(awaited);
    return statement ? [{ code, statement }] : [];
  });
}

/** One of Playwright's waits, or a helper that starts with one and does nothing. */
function startsWait(node: Node, files: Code[]): boolean {
  const name = calledName(node) ?? '';
  const helpers = files.flatMap((code) => functionsNamed(name, [code]).map(({ body }) => ({ body, code })));
  if (helpers.length === 0) return WAIT.test(name);
  return helpers.every(({ body, code }) => {
    const [first, ...rest] = body.type === 'BlockStatement' ? body.body : [body];
    const wait = first && ownNodesOf(first).find((each) => WAIT.test(methodCallOf(each)?.name ?? ''));
    return wait && mustSucceed(wait, code) && rest.every((each) => isRead(each, files));
  });
}

/** A wait whose timeout is caught may show that nothing came. If it started sooner, it would end sooner. */
function mustSucceed(wait: Node, code: Code): boolean {
  const holder = code.functionOf(wait);
  const isCaught = code
    .ancestorsOf(wait)
    .some((node) => node.type === 'TryStatement' && node.handler && holder && contains(holder, node));
  return (
    /^(AwaitExpression|ReturnStatement|ArrowFunctionExpression)$/.test(code.parentOf(wait)?.type ?? '') && !isCaught
  );
}

/** Not under a condition, and not beside its own action in a `Promise.all`. */
function isPlainPart(wait: Node, statement: Node, code: Code): boolean {
  const around = code.ancestorsOf(wait);
  const types = around.slice(0, around.indexOf(statement) + 1).map(({ type }) => type);
  return !types.some((type) => /^(If|Conditional|Logical|For|While|Arrow)/.test(type));
}

/** Nearest first, as far back as every variable of the code that moves has its value. */
function actionsBefore(statement: Node, moving: Node[], code: Code, files: Code[]): Node[] {
  const before = code.neighboursOf(statement).before.toReversed();
  const settings = moving
    .flatMap((node) => code.variablesIn(node))
    .flatMap(({ path, constantViolations }) => [path, ...constantViolations].map(({ node }) => node));
  const limit = before.findIndex((each) => settings.some((setting) => contains(each, setting)));
  const isAction = (each: Node): boolean => awaits(each) && !isSleep(each, code, files) && !isRead(each, files);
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
  return code.freeName(`${word.replace(/\W/g, '').replace(/^./, (first) => first.toLowerCase())}Promise`, wait);
}
