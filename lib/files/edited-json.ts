// Reads a JSON file of Kiln's that people edit and git merges.
import {
  findNodeAtLocation,
  type Node,
  type ParseError,
  parse,
  parseTree,
  printParseErrorCode,
  visit,
} from 'jsonc-parser';
import * as v from 'valibot';
import { KilnError, type KilnErrorCode } from '../kiln-error.js';
import { suggest } from '../text/suggest.js';

const LENIENT = { allowTrailingComma: true, allowEmptyContent: true };
const CONFLICT_MARKER = /^(<{7}|={7}|>{7})( |$)/m;
const HUNK = /^<{7}(?: .*)?\n([\s\S]*?)(?:^\|{7}(?: .*)?\n[\s\S]*?)?^={7}\n([\s\S]*?)^>{7}(?: .*)?(?:\n|$)/gm;

type Keys = (string | number)[];

export interface Format<Value> {
  code: KilnErrorCode;
  version: number;
  /** Each of its messages completes `"key" must be …`. */
  schema: v.GenericSchema<unknown, Value>;
  /** Those that the file may have at its top, or under one of those. */
  keysIn(parent: string | undefined): string[];
  /** What to do about a merge conflict. */
  howToResolve: string;
}

export interface EditedJson<Value> {
  /** Absent from an empty file. */
  value: Value | undefined;
  newline: string;
  lineOf(keys: Keys): number;
  refusal(keys: Keys, problem: string): KilnError;
  /** By the key of the item of that array which they stand in or above. Those under '' belong to none. */
  commentsBy(array: string, itemKeys: string[]): Map<string, string[]>;
}

/** @throws {KilnError} With the file, the line and the fix. */
export function parseEditedJson<Value>(source: string, file: string, format: Format<Value>): EditedJson<Value> {
  const text = source.replace(/\r\n?/g, '\n');
  const lineAt = (offset: number): number => text.slice(0, offset).split('\n').length;
  const refusalAt = (offset: number, problem: string): KilnError =>
    new KilnError(format.code, `${file}:${lineAt(offset)}: ${problem}`);

  const conflict = text.search(CONFLICT_MARKER);
  if (conflict >= 0) throw refusalAt(conflict, `There is an unresolved merge conflict. ${format.howToResolve}`);
  const undecodable = text.search(/[\uFFFD\0]/);
  if (undecodable >= 0) throw refusalAt(undecodable, 'This line is not UTF-8 or UTF-16. Save the file as UTF-8.');

  const json = mendPaths(text);
  const errors: ParseError[] = [];
  const tree = parseTree(json, errors, LENIENT);
  if (errors[0]) {
    const problem = printParseErrorCode(errors[0].error)
      .replace(/\B[A-Z]/g, ' $&')
      .toLowerCase();
    throw refusalAt(
      errors[0].offset,
      `This is not valid JSON (${problem}). Look for a missing comma, quote or bracket here or just before.`,
    );
  }
  const nodeAt = (keys: Keys): Node | undefined => tree && findNodeAtLocation(tree, keys);
  const offsetOf = (keys: Keys): number => nodeAt(keys)?.offset ?? (keys.length > 0 ? offsetOf(keys.slice(0, -1)) : 0);
  const refusal = (keys: Keys, problem: string): KilnError => refusalAt(offsetOf(keys), problem);
  const repeated = tree && repeatedKey(tree);
  const value: unknown = parse(json, [], LENIENT);
  if (v.is(v.object({ version: v.pipe(v.number(), v.gtValue(format.version)) }), value))
    throw refusal(
      ['version'],
      `This is format version ${value.version}, from a newer Kiln. Run: npm install --save-dev playwright-kiln@latest`,
    );
  if (repeated)
    throw refusalAt(
      repeated.offset,
      `"${repeated.value}" is given twice in one object. If a merge ran two entries into one, part them. Otherwise keep one.`,
    );
  const checked = tree && v.safeParse(format.schema, value);
  if (checked && !checked.success) {
    // A misspelt key is also a missing one, and the misspelling is the better news.
    const issue = checked.issues.find(({ expected }) => expected === 'never') ?? checked.issues[0];
    const keys = (issue.path ?? []).map(({ key }) => (typeof key === 'number' ? key : String(key)));
    throw refusal(keys, describeIssue(issue, keys, format));
  }
  return {
    value: checked?.output,
    newline: newlineOf(source),
    lineOf: (keys) => lineAt(offsetOf(keys)),
    refusal,
    commentsBy: (array, itemKeys) => {
      const spans = itemKeys.flatMap((key, index) => {
        const node = nodeAt([array, index]);
        return node ? [{ key, from: offsetOf([array]), to: node.offset + node.length }] : [];
      });
      return commentsIn(json, spans);
    },
  };
}

export function newlineOf(source: string): string {
  return source.includes('\r\n') ? '\r\n' : '\n';
}

/** The file as each side of its merge conflicts has it. Nothing if it has none. */
export function sidesOfConflict(source: string, file: string, code: KilnErrorCode): [string, string] | undefined {
  const text = source.replace(/\r\n?/g, '\n');
  if (!CONFLICT_MARKER.test(text)) return undefined;
  const [ours, theirs] = [text.replace(HUNK, '$1'), text.replace(HUNK, '$2')];
  if (CONFLICT_MARKER.test(ours))
    throw new KilnError(
      code,
      `${file} has only some of its conflict markers. Run \`git checkout --merge\` on it to get them back.`,
    );
  return [ours, theirs];
}

export function uniteComments(ours: Map<string, string[]>, theirs: Map<string, string[]>): Map<string, string[]> {
  const comments = new Map(ours);
  for (const [key, lines] of theirs) comments.set(key, [...new Set([...(comments.get(key) ?? []), ...lines])]);
  return comments;
}

/** In a pasted `"tests\new.spec.ts"`, `\n` is no line break. Lengths are kept, and with them every offset. */
function mendPaths(text: string): string {
  return text.replace(
    /("file"\s*:\s*")([^"\n]*)/g,
    (_, key: string, file: string) =>
      key + file.replace(/\\\\|\\(?!u[\da-f]{4})/gi, (slashes) => '/'.repeat(slashes.length)),
  );
}

function describeIssue(issue: v.BaseIssue<unknown>, keys: Keys, { version, keysIn }: Format<unknown>): string {
  const key = keys.findLast((each) => typeof each === 'string');
  if (issue.expected === 'never')
    return `Unknown key "${key}". ${suggest(String(key), keysIn(keys.length === 1 ? undefined : String(keys[0])))}`;
  if (issue.input === undefined)
    return `"${key}" is missing. Add it${key === 'version' ? `: "version": ${version}` : ''}.`;
  const subject =
    key === undefined
      ? 'The file'
      : keys.length === 2 && typeof keys[1] === 'number'
        ? `Each item of "${key}"`
        : `"${key}"`;
  return `${subject} must be ${issue.message}. Got ${JSON.stringify(issue.input).slice(0, 80)}.`;
}

/** A badly resolved merge runs two entries into one, and JSON would quietly keep the second. */
function repeatedKey(node: Node): Node | undefined {
  const children = node.children ?? [];
  const keys = node.type === 'object' ? children.flatMap((property) => property.children?.[0] ?? []) : [];
  return (
    keys.find((key, index) => keys.findIndex(({ value }) => value === key.value) < index) ??
    children.map(repeatedKey).find(Boolean)
  );
}

function commentsIn(json: string, spans: { key: string; from: number; to: number }[]): Map<string, string[]> {
  const comments = new Map<string, string[]>();
  visit(json, {
    onComment: (offset, length) => {
      // One that follows an entry on its last line is about that entry.
      const lineStart = json.lastIndexOf('\n', offset) + 1;
      const key = spans.find(({ from, to }) => offset > from && lineStart < to)?.key ?? '';
      comments.set(key, [...(comments.get(key) ?? []), json.slice(offset, offset + length)]);
    },
  });
  return comments;
}
