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

/** Each heading with its tags and steps. An outline keeps its examples. */
function blocksOf(source: string): Block[] {
  const blocks: Block[] = [];
  const lines = source.split(/\r?\n/).map((line) => line.trim());
  let tags: string[] = [];
  for (const [index, line] of lines.entries()) {
    if (line === '' || line.startsWith('#')) continue;
    if (line.startsWith('@')) {
      tags.push(line);
      continue;
    }
    const last = blocks.at(-1);
    const next = lines.slice(index + 1).find((other) => other !== '' && !other.startsWith('#')) ?? '';
    // A heading that a table or a text follows is a set of examples, or a step.
    const isHeading = HEADING.test(line) && !/^(\||"""|```)/.test(next);
    const text = [...tags, line].join('\n');
    if (last && !isHeading) Object.assign(last, { to: index + 1, text: `${last.text}\n${text}` });
    else blocks.push({ from: index + 1, to: index + 1, text });
    tags = [];
  }
  return blocks;
}
