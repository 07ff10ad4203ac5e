import path from 'node:path';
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
import { KilnError } from '../kiln-error.js';
import { suggest } from '../text/suggest.js';
import { keyOf, type QuarantineList, type TestName } from './list.js';
import { entrySchema, listSchema, policySchema, QUARANTINE_VERSION, releaseSchema } from './schema.js';

/** The list, and what of its file's own look a rewrite has to keep. */
export interface QuarantineDocument {
  list: QuarantineList;
  schema?: string;
  /** By the key of the entry that they stand in or above. Those under '' belong to no entry. */
  comments: Map<string, string[]>;
  newline: string;
}

const LENIENT = { allowTrailingComma: true, allowEmptyContent: true };

/** @throws {KilnError} With the file, the line and the fix. */
export function parseQuarantine(source: string, file: string): QuarantineDocument {
  const text = source.replace(/\r\n?/g, '\n');
  const lineAt = (offset: number): number => text.slice(0, offset).split('\n').length;
  const refusal = (offset: number, problem: string): KilnError =>
    new KilnError('INVALID_QUARANTINE', `${file}:${lineAt(offset)}: ${problem}`);

  const conflict = text.search(/^(<{7}|={7}|>{7})( |$)/m);
  if (conflict >= 0)
    throw refusal(
      conflict,
      'There is an unresolved merge conflict. Run `npx kiln quarantine resolve`, which keeps the entries of both sides.',
    );
  const undecodable = text.search(/[\uFFFD\0]/);
  if (undecodable >= 0) throw refusal(undecodable, 'This line is not UTF-8 or UTF-16. Save the file as UTF-8.');

  const json = mendPaths(text);
  const errors: ParseError[] = [];
  const tree = parseTree(json, errors, LENIENT);
  if (errors[0]) {
    const problem = printParseErrorCode(errors[0].error)
      .replace(/\B[A-Z]/g, ' $&')
      .toLowerCase();
    throw refusal(
      errors[0].offset,
      `This is not valid JSON (${problem}). Look for a missing comma, quote or bracket here or just before.`,
    );
  }
  const newline = source.includes('\r\n') ? '\r\n' : '\n';
  if (!tree) return { list: { tests: [], released: [] }, comments: commentsIn(json, []), newline };
  const offsetOf = (keys: (string | number)[]): number =>
    findNodeAtLocation(tree, keys)?.offset ?? (keys.length > 0 ? offsetOf(keys.slice(0, -1)) : 0);

  const value: unknown = parse(json, [], LENIENT);
  if (v.is(v.object({ version: v.pipe(v.number(), v.gtValue(QUARANTINE_VERSION)) }), value)) {
    throw refusal(
      offsetOf(['version']),
      `This is format version ${value.version}, from a newer Kiln. Run: npm install --save-dev playwright-kiln@latest`,
    );
  }
  const repeated = repeatedKey(tree);
  if (repeated)
    throw refusal(
      repeated.offset,
      `"${repeated.value}" is given twice in one object. If a merge ran two entries into one, part them. Otherwise keep one.`,
    );
  const checked = v.safeParse(listSchema, value);
  if (!checked.success) {
    // A misspelt key is also a missing one, and the misspelling is the better news.
    const issue = checked.issues.find(({ expected }) => expected === 'never') ?? checked.issues[0];
    const keys = (issue.path ?? []).map(({ key }) => (typeof key === 'number' ? key : String(key)));
    throw refusal(offsetOf(keys), describeIssue(issue, keys));
  }

  const { $schema: schema, policy, released = [] } = checked.output;
  const tests = checked.output.tests.map(withCleanPath);
  const firstIndex = new Map<string, number>();
  for (const [index, entry] of tests.entries()) {
    const first = firstIndex.get(keyOf(entry));
    if (first !== undefined)
      throw refusal(
        offsetOf(['tests', index]),
        `This test is listed at line ${lineAt(offsetOf(['tests', first]))} too. Keep one entry.`,
      );
    if (path.win32.isAbsolute(entry.file))
      throw refusal(offsetOf(['tests', index, 'file']), `"file" must be relative to the config's folder.`);
    firstIndex.set(keyOf(entry), index);
  }
  const spans = tests.flatMap((entry, index) => {
    const node = findNodeAtLocation(tree, ['tests', index]);
    return node ? [{ key: keyOf(entry), from: offsetOf(['tests']), to: node.offset + node.length }] : [];
  });
  return {
    list: { ...(policy && { policy }), tests, released: released.map(withCleanPath) },
    schema,
    comments: commentsIn(json, spans),
    newline,
  };
}

/** In a pasted `"tests\new.spec.ts"`, `\n` is no line break. Lengths are kept, and with them every offset. */
function mendPaths(text: string): string {
  return text.replace(
    /("file"\s*:\s*")([^"\n]*)/g,
    (_, key: string, file: string) =>
      key + file.replace(/\\\\|\\(?!u[\da-f]{4})/gi, (slashes) => '/'.repeat(slashes.length)),
  );
}

function withCleanPath<Name extends TestName>(name: Name): Name {
  return { ...name, file: path.posix.normalize(name.file.trim()) };
}

function describeIssue(issue: v.BaseIssue<unknown>, keys: (string | number)[]): string {
  const key = keys.findLast((each) => typeof each === 'string');
  if (issue.expected === 'never') {
    const parent = keys.length === 1 ? listSchema : { policy: policySchema, released: releaseSchema }[String(keys[0])];
    return `Unknown key "${key}". ${suggest(String(key), Object.keys((parent ?? entrySchema).entries))}`;
  }
  if (issue.input === undefined)
    return `"${key}" is missing. Add it${key === 'version' ? `: "version": ${QUARANTINE_VERSION}` : ''}.`;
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
