// The functions of a source file, each with a name that survives moved lines and a print of its own code.
import type { Function as FunctionNode, Node, Statement } from '@babel/types';
import { digest } from '../text/digest.js';
import { declarationsIn } from './helpers/declarations.js';
import { childrenOf, fingerprint, isSourceFile, keyNameOf, parseSource } from './syntax.js';

/** The name of the code that is in no function. */
export const TOP_LEVEL = '';
/** Between the name of a function and that of one inside it. */
export const WITHIN = ' > ';

const PRINT_LENGTH = 10;
const SCRIPT_BLOCK = /(<script\b(?:"[^"]*"|'[^']*'|[^>"'])*>)([\s\S]*?)<\/script\s*>/g;

/** Offsets are into the text as `cleanText` gives it. */
export interface SourceFunction {
  /** Such as `Cart > useEffect #2`. */
  name: string;
  /** Equal for equal code. The functions inside it are left out, and what it imports is part of it. */
  print: string;
  start: number;
  bodyStart: number;
  end: number;
  /** The index of the one around it, which comes earlier. */
  parent?: number;
}

/** Whether a page may run it, as far as its name tells. */
export function hasFunctions(file: string): boolean {
  return isSourceFile(file) || isComponent(file);
}

/** `A > b > c` lies in `A > b` and in `A`. */
export function namesAround(name: string): string[] {
  const parts = name.split(WITHIN);
  return parts.slice(1).map((_, at) => parts.slice(0, parts.length - 1 - at).join(WITHIN));
}

export function cleanText(text: string): string {
  return text.replace(/^\uFEFF/, '').replace(/\r\n?/g, '\n');
}

export function digestOfText(text: string): string {
  return digest(cleanText(text), PRINT_LENGTH);
}

/** The top level comes first. Nothing if the text does not parse. */
export function functionsOf(source: string, file: string): SourceFunction[] | undefined {
  const text = cleanText(source);
  const blocks = isComponent(file) ? scriptBlocksIn(text) : undefined;
  const statements = blocks ? parseBlocks(text, blocks) : isSourceFile(file) ? parseSource(text, file) : undefined;
  if (!statements) return undefined;
  // Markup may mention any name, so a component's top level stays whole.
  const { meanings, rest } = blocks
    ? { meanings: new Map<string, string>(), rest: statements }
    : partTopLevel(statements);
  const found: SourceFunction[] = [
    { name: TOP_LEVEL, print: printOf(rest, meanings), start: 0, bodyStart: 0, end: text.length },
  ];
  const uses = new Map<string, number>();
  const add = (label: string, parent: number, fields: Omit<SourceFunction, 'name'>): number => {
    const name = parent === 0 ? label : `${found[parent]?.name}${WITHIN}${label}`;
    const count = (uses.get(name) ?? 0) + 1;
    uses.set(name, count);
    return found.push({ name: count > 1 ? `${name} #${count}` : name, parent, ...fields }) - 1;
  };
  const visit = (node: Node, outer: number, outerLabel: string): void => {
    const label = labelOf(node) ?? outerLabel;
    const [start, end] = [node.start ?? 0, node.end ?? 0];
    const inner = isAnyFunction(node)
      ? add(label, outer, { print: printOf(node, meanings), start, bodyStart: node.body.start ?? start, end })
      : outer;
    for (const child of childrenOf(node)) visit(child, inner, inner === outer ? label : 'function');
  };
  for (const statement of statements) visit(statement, 0, 'default');
  for (const [start, end] of blocks ? gapsBetween(blocks, text.length) : [])
    add('markup', 0, {
      print: digestOfText(text.slice(start, end).replace(/\s+/g, ' ')),
      start,
      bodyStart: start,
      end,
    });
  return found;
}

function isComponent(file: string): boolean {
  return /\.(vue|svelte)$/.test(file);
}

type Range = [start: number, end: number];

function scriptBlocksIn(text: string): Range[] {
  return [...text.matchAll(SCRIPT_BLOCK)].map(({ index, 1: tag = '', 2: code = '' }) => [
    index + tag.length,
    index + tag.length + code.length,
  ]);
}

function gapsBetween(blocks: Range[], length: number): Range[] {
  return [...blocks, [length]].map(([end = length], at) => [blocks[at - 1]?.[1] ?? 0, end]);
}

/** Each keeps its offsets. */
function parseBlocks(text: string, blocks: Range[]): Statement[] | undefined {
  const parsed = blocks.map(([start, end]) => {
    const code = ' '.repeat(start) + text.slice(start, end);
    return parseSource(code, 'block.ts') ?? parseSource(code, 'block.tsx');
  });
  return parsed.every(Boolean) ? parsed.flatMap((statements) => statements ?? []) : undefined;
}

/**
 * An import, or a constant that is not exported, matters only to the code that mentions it, so it is the `meaning` of a name.
 * Types and the declarations of functions do nothing. `rest` is what every page that loads the file runs.
 */
function partTopLevel(statements: Statement[]): { meanings: Map<string, string>; rest: Statement[] } {
  const meanings = new Map<string, string>();
  const rest = statements.filter((statement) => {
    if (statement.type === 'ImportDeclaration') {
      for (const each of statement.specifiers)
        meanings.set(each.local.name, statement.source.value + fingerprint(each));
      return statement.specifiers.length === 0;
    }
    const declared = declarationsIn(statement);
    const isPassedOn =
      /^Export(All|Named)/.test(statement.type) && !('declaration' in statement && statement.declaration);
    if (!declared || isPassedOn) return true;
    return !declared.every(({ name, nodes, owner, isConstant }) => {
      const isLocal = Boolean(isConstant) && statement.type === 'VariableDeclaration';
      if (isLocal) meanings.set(name, name + printOf(nodes, meanings));
      return isLocal || (!owner && nodes.length === 1 && nodes.every(isAnyFunction));
    });
  });
  return { meanings, rest };
}

function printOf(code: Node | Node[], meanings: Map<string, string>): string {
  const replace = (key: string, value: unknown): unknown => {
    if (key === 'name' && typeof value === 'string') return meanings.get(value) ?? value;
    return value !== code && isAnyFunction(value) ? (labelOf(value) ?? 'function') : value;
  };
  return digest(fingerprint(code, undefined, replace), PRINT_LENGTH);
}

function isAnyFunction(value: unknown): value is FunctionNode {
  const { type }: { type?: unknown } = Object(value);
  return /^(Function(Declaration|Expression)|ArrowFunctionExpression|(Object|Class|ClassPrivate)Method)$/.test(
    `${type}`,
  );
}

/** What a function in this node is called, unless something nearer to it says otherwise. */
function labelOf(node: Node): string | undefined {
  if ('id' in node && node.id?.type === 'Identifier') return node.id.name;
  if ('key' in node) return keyNameOf(node.key, 'computed' in node && node.computed);
  if (node.type === 'JSXAttribute' && node.name.type === 'JSXIdentifier') return node.name.name;
  const named = 'callee' in node ? node.callee : node.type === 'AssignmentExpression' ? node.left : undefined;
  return named && ('property' in named ? keyNameOf(named.property, false) : keyNameOf(named, false));
}
