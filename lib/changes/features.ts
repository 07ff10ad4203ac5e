// Gherkin, as far as it takes to say which of playwright-bdd's generated tests an edit bears on.
import type { Span } from './file-change.js';

/** In any language, a keyword is followed by a colon. Tags belong to what follows them. */
const HEADING = /^\s*[^\s|#@"`][^:|"]*:(\s|$)/;

interface Block {
  from: number;
  to: number;
  text: string;
}

/** Like `findEdits`. An edited block that holds no test, such as a background, bears on the whole file. */
export function featureEdits(before: string | undefined, after: string): Span[][] {
  if (before === undefined) return [[]];
  const [old, now] = [blocksOf(before), blocksOf(after)];
  const lacks = (blocks: Block[]) => (block: Block) => !blocks.some(({ text }) => text === block.text);
  const edits = now.filter(lacks(old)).map(({ from, to }): Span[] => [{ from: [from, 1], to: [to + 1, 1] }]);
  // What was deleted may have been a background.
  const hasLostSetUp = old.filter(lacks(now)).some(({ text }) => !/^(@.*\n)*(Scenario|Example)/.test(text));
  return hasLostSetUp && edits.length < old.filter(lacks(now)).length ? [...edits, []] : edits;
}

/** For a spec that playwright-bdd wrote: its feature file as it is named there, and each test's line in that. */
export function readGenerated(spec: string): { feature: string; lines: Map<number, number> } | undefined {
  const [, feature] = /^\/\/ Generated from: (.+?)\r?$/m.exec(spec) ?? [];
  const pairs = [...spec.matchAll(/"pwTestLine":(\d+),"pickleLine":(\d+)/g)];
  const lines = new Map(pairs.map(([, test, pickle]) => [Number(test), Number(pickle)]));
  return feature ? { feature, lines } : undefined;
}

/** Without comments and layout. Every character of a doc string is text, so each of its lines goes by as a row of a table would. */
function linesOf(source: string): { number: number; line: string }[] {
  let open: { fence: string; indent: RegExp } | undefined;
  return source.split(/\r?\n/).flatMap((raw, at) => {
    const [number, line] = [at + 1, raw.trim()];
    if (open && !line.startsWith(open.fence)) return [{ number, line: `|${raw.replace(open.indent, '')}` }];
    const [fence] = /^("""|```)/.exec(line) ?? [];
    if (fence) open = open ? undefined : { fence, indent: new RegExp(`^\\s{0,${raw.indexOf(fence)}}`) };
    return line === '' || (line.startsWith('#') && !/^#\s*language\s*:/.test(line)) ? [] : [{ number, line }];
  });
}

/** Each heading with its tags and steps. An outline keeps its examples. */
function blocksOf(source: string): Block[] {
  const blocks: Block[] = [];
  const lines = linesOf(source);
  let tags: string[] = [];
  for (const [at, { number, line }] of lines.entries()) {
    if (line.startsWith('@')) {
      tags.push(line);
      continue;
    }
    const last = blocks.at(-1);
    const next = lines[at + 1]?.line ?? '';
    // A heading that a table or a text follows is a set of examples, or a step.
    const isHeading = HEADING.test(line) && !/^(\||"""|```)/.test(next);
    const text = [...tags, line].join('\n');
    if (last && !isHeading) Object.assign(last, { to: number, text: `${last.text}\n${text}` });
    else blocks.push({ from: number, to: number, text });
    tags = [];
  }
  return blocks;
}
