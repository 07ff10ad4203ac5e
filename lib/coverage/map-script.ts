// From the functions of a script as it was served to those of its sources. A minifier may have inlined, split or moved
// them, so this goes by every mapping that lies in a function's own text, and not by where it starts.
import { decodedMappings, type TraceMap } from '@jridgewell/trace-mapping';
import { parseMap } from '../source-maps/source-map.js';
import { lineStartsOf } from '../text/lines.js';
import { rangeOf, type ServedScript } from './ran.js';
import type { CoveredFile, Sources } from './sources.js';
import { addAll, type TestSet } from './test-sets.js';

export interface ScriptCoverage {
  script?: ServedScript;
  /** By `rangeKey`. A function that no test ran has no set. */
  ranges: Map<number, TestSet | undefined>;
  /** The tests that may have run any of it. */
  whole: TestSet;
}

/** A place in the script, and the line and column of a source that it came from. */
type Mapping = [offset: number, source: number, line: number, column: number];

/** Adds its tests to the functions of its sources. False if it has no map, and is no file of the project's. */
export function mapScript({ script, ranges, whole }: ScriptCoverage, sources: Sources): boolean {
  if (!script) return false;
  const map = script.map && usableMap(script.map);
  const found = map
    ? map.resolvedSources.map((url, at) => sources.find(url, map.sourcesContent?.[at] ?? undefined, script.url))
    : [sources.find(script.url, script.text)];
  const files = found.map((each) => each.files);
  const loaders = whole.slice();
  for (const tests of ranges.values()) if (tests) addAll(loaders, tests);
  for (const file of files.flat()) {
    // Its constants may have been inlined, and have left no mapping.
    file.add(0, loaders);
    file.addToAll(script.text === undefined ? loaders : whole);
  }
  if (script.text !== undefined && files.flat().length > 0)
    spread(map ? mappingsOf(map, script.text) : ownMappingsOf(script.text), ranges, files);
  // A worker or a popup can be gone before its text is read, and then only its path can tell.
  return Boolean(map) || (script.text === undefined ? files.flat().length > 0 : Boolean(found[0]?.isExact));
}

function spread(mappings: Iterable<Mapping>, ranges: ScriptCoverage['ranges'], files: CoveredFile[][]): void {
  const waiting = [...ranges.keys()].sort((a, b) => b - a).map((key) => ({ ...rangeOf(key), tests: ranges.get(key) }));
  const open: typeof waiting = [];
  let last: [range: unknown, file: CoveredFile, index: number] | undefined;
  for (const [offset, source, line, column] of mappings) {
    let isFirst = false;
    for (let next = waiting.at(-1); next && next.start <= offset; next = waiting.at(-1)) {
      open.push(...waiting.splice(-1));
      isFirst = offset < next.end;
    }
    while ((open.at(-1)?.end ?? Infinity) <= offset) open.pop();
    const range = open.at(-1);
    for (const file of files[source] ?? []) {
      const index = file.functionAt(line, column, isFirst);
      const isRepeat = last?.[0] === range && last?.[1] === file && last[2] === index;
      if (range?.tests && !isRepeat) file.add(index, range.tests);
      last = [range, file, index];
    }
  }
}

function usableMap({ text, url }: { text: string; url: string }): TraceMap | undefined {
  try {
    const map = parseMap(text, url);
    return map && decodedMappings(map).length > 0 ? map : undefined;
  } catch {
    return undefined;
  }
}

function* mappingsOf(map: TraceMap, text: string): Iterable<Mapping> {
  const starts = lineStartsOf(text);
  for (const [line, segments] of decodedMappings(map).entries())
    for (const segment of segments)
      if (segment.length !== 1) yield [(starts[line] ?? Infinity) + segment[0], segment[1], segment[2], segment[3]];
}

/** For a script that is its own source: one for each word or sign. */
function* ownMappingsOf(text: string): Iterable<Mapping> {
  const starts = lineStartsOf(text);
  for (const [line, start] of starts.entries())
    for (const { index } of text.slice(start, starts[line + 1]).matchAll(/\w+|\S/g))
      yield [start + index, 0, line, index];
}
