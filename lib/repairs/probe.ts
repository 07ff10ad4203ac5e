// The edits that make a test try one of its checks before its action, and report what it saw. They are never saved.
// `check-probe.ts` is their other end, in the worker.
import type { Function as FunctionNode, Node } from '@babel/types';
import { ACTION } from '../stress/trace.js';
import type { Assertion } from './assertion.js';
import type { Code, Edit } from './code.js';
import { insertAt } from './layout.js';
import { awaits, calledName, descendantsOf, endOf, isFunction, spansLine, startOf } from './nodes.js';
import { functionsNamed, isRead } from './reads.js';
import type { RaceInCode } from './repair.js';
import { isSleep } from './sleeps.js';
import { declarationsFor, type Snapshot } from './snapshots.js';

const PROBE = 'globalThis.__kilnProbe';
const WAIT = /^waitFor(Response|Request|Event|Navigation|URL|LoadState|Function)$|^screenshot$/;
/** How many helpers deep a check may be below its action. */
const MAX_CALLS = 3;

export interface Check {
  assertion: Assertion;
  code: Code;
  /** The first that it reads from. */
  snapshot?: Snapshot;
  /** For a web-first form. */
  locator?: string;
}

/** Where a test acts before the check. Only `carrier`, and what that needs, has to run to get from there to the check. */
interface Site {
  code: Code;
  actions: Node[];
  carrier: Node;
  /** Where the declarations begin that are not yet made at the first action. */
  from: number;
}

/** Where it finds no action, or the wrong one, the worker has no look to report, and the check is not retried. */
export function probeEdits(check: Check, evidence: RaceInCode): Map<Code, Edit[]> {
  const { assertion, code, snapshot } = check;
  const read = snapshot?.value ?? assertion.subject;
  const placing = new Placing(evidence);
  placing.add(code, insertAt(startOf(read), `(await ${checkCall(check)}, `), insertAt(endOf(read), ')'));
  placing.findSites(read, code, 0);
  return placing.finish(check);
}

function checkCall({ assertion, code, snapshot, locator }: Check): string {
  const { whole, callee, subject, expected, matcher, isNegated, resolves } = assertion;
  const needed = declarationsFor([subject, ...expected], startOf(snapshot?.statement ?? whole), startOf(whole), code);
  const expect = code.textOf(callee).replace(/\.soft$/, '');
  const look = [
    `value: ${resolves ? 'await ' : ''}(${code.textOf(subject)})`,
    `expected: [${expected.map((node) => code.textOf(node)).join(', ')}]`,
    `asked: ${locator}`,
    `assert: (value, expected) => ${expect}(value)${isNegated ? '.not' : ''}.${matcher}(...expected)`,
  ];
  return `${PROBE}.check(${expect}, async () => { ${statementsOf(needed, code)} return { ${look.join(', ')} }; })`;
}

function statementsOf(statements: Node[], code: Code): string {
  return statements.map((statement) => `${code.textOf(statement)};`).join(' ');
}

/** Walks from the check outwards, through blocks, callers and hooks, to the statements that act. */
class Placing {
  readonly #evidence: RaceInCode;
  readonly #edits = new Map<Code, Edit[]>();
  readonly #sites: Site[] = [];
  readonly #passed = new Set<Node>();

  constructor(evidence: RaceInCode) {
    this.#evidence = evidence;
  }

  add(code: Code, ...edits: Edit[]): void {
    this.#edits.set(code, [...(this.#edits.get(code) ?? []), ...edits]);
  }

  findSites(node: Node, code: Code, calls: number): void {
    const { files } = this.#evidence;
    for (const each of [node, ...code.ancestorsOf(node)]) {
      if (isFunction(each) && calledName(code.parentOf(each)) !== 'step') {
        const name = code.nameOf(each);
        if (!name) this.#findInHooks(each, node, code);
        else if (calls < MAX_CALLS)
          for (const file of files)
            for (const call of file.nodes.filter((other) => calledName(other) === name))
              this.findSites(call, file, calls + 1);
        return;
      }
      if (code.parentOf(each)?.type !== 'BlockStatement') continue;
      const { before } = code.neighboursOf(each);
      const actions = this.#actionsIn(before, code);
      const declaresByActing = before.some((other) => other.type === 'VariableDeclaration' && actions.includes(other));
      const [first] = actions;
      if (first && (declaresByActing || actions.some((action) => this.#surelyActs(action)))) {
        this.#sites.push({ code, actions, carrier: each, from: startOf(first) });
        return;
      }
      for (const statement of before) this.#passOver(statement, actions.includes(statement), code);
    }
  }

  finish(check: Check): Map<Code, Edit[]> {
    // A carrier is copied with the edits that lead to the check, and without those of other sites.
    const leading = new Map(this.#edits);
    const inOrder = this.#sites.toSorted((a, b) => startOf(a.carrier) - startOf(b.carrier));
    for (const [id, { code, actions, carrier, from }] of inOrder.entries()) {
      const users = code === check.code ? [carrier, check.assertion.whole] : [carrier];
      const needed = declarationsFor(users, from, startOf(carrier), code).filter((each) => !actions.includes(each));
      const carry = `async () => { ${code.textOf(carrier, leading.get(code))} }`;
      for (const [at, action] of actions.entries()) {
        const watch = `${PROBE}.watch(${id}, async () => { ${statementsOf(needed, code)} return ${carry}; }); `;
        const look = this.#surelyActs(action) ? '' : `await ${PROBE}.look(); `;
        this.add(code, insertAt(startOf(action), (at === 0 ? watch : '') + look));
        if (at === actions.length - 1) this.add(code, insertAt(endOf(action), `; ${PROBE}.rest();`));
      }
    }
    return this.#edits;
  }

  /** A test that does not act before its check has left that to a hook. */
  #findInHooks(test: FunctionNode, node: Node, code: Code): void {
    const carrier = [node, ...code.ancestorsOf(node)].find((each) => code.parentOf(each) === test.body) ?? test.body;
    const beside = code.ancestorsOf(test).flatMap((each) => Object.values(code.neighboursOf(each)).flat().reverse());
    for (const statement of beside) {
      const call = statement.type === 'ExpressionStatement' ? statement.expression : undefined;
      const hook = call?.type === 'CallExpression' && calledName(call) === 'beforeEach' && call.arguments.at(-1);
      const body = hook && isFunction(hook) && hook.body.type === 'BlockStatement' ? hook.body.body : [];
      const actions = this.#actionsIn(body, code);
      if (!actions.some((action) => this.#surelyActs(action))) continue;
      this.#sites.push({ code, actions, carrier, from: startOf(test.body) });
      return;
    }
  }

  /** The statements that may act, from the last that surely does before the late thing is underway. */
  #actionsIn(statements: Node[], code: Code): Node[] {
    const { files, overtakers } = this.#evidence;
    const actions = statements.filter((each) => {
      if (isRead(each, files) || isSleep(each, code, files) || each.type === 'FunctionDeclaration') return false;
      const isWait = descendantsOf(each).some((node) => WAIT.test(calledName(node) ?? ''));
      return this.#surelyActs(each) || (awaits(each) && !isWait);
    });
    const overtook = (action: Node): boolean =>
      overtakers.some(({ file, line }) => file === code.file && spansLine(action, line));
    const first = actions.findLastIndex((action) => this.#surelyActs(action) && !overtook(action) && isCertain(action));
    return actions.slice(Math.max(0, first));
  }

  #surelyActs(root: Node, entered = new Set<Node>()): boolean {
    return descendantsOf(root).some((node) => {
      const name = calledName(node) ?? '';
      const helpers = functionsNamed(name, this.#evidence.files);
      if (helpers.length === 0) return ACTION.test(`.${name}`) || name === 'goto' || name === 'setContent';
      const acts = (helper: Node): boolean => !entered.has(helper) && this.#surelyActs(helper, entered.add(helper));
      return ACTION.test(`.${name}`) || helpers.some(acts);
    });
  }

  /** On the way to the check, an early look skips all but declarations. */
  #passOver(statement: Node, mayAct: boolean, code: Code): void {
    if (this.#passed.has(statement) || statement.type.endsWith('Declaration')) return;
    this.#passed.add(statement);
    const look = mayAct ? `await ${PROBE}.look(); ` : '';
    this.add(code, insertAt(startOf(statement), `${look}if (!${PROBE}.isEarly) `));
  }
}

function isCertain({ type }: Node): boolean {
  return type === 'ExpressionStatement' || type === 'VariableDeclaration';
}
