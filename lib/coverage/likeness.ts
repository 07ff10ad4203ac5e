// A development server rewrites a file's imports, and may give the result as the source in its map.

const IMPORTS = /\bimport\b|\bfrom\s*['"]/;
const FUNCTIONS = /=>|\bfunction\b|\)\s*\{/g;

/** `same`: each function is at the same place in both. `alike`: most of the file's words are in what was served. */
export function likenessOf(file: string, served: string): 'same' | 'alike' | 'other' {
  if (file === served) return 'same';
  const [own, other] = [file.split('\n'), served.split('\n')];
  const isOnlyImport = (line: string, at: number): boolean =>
    IMPORTS.test(line) && IMPORTS.test(other[at] ?? '') && (line.match(FUNCTIONS)?.length ?? 0) <= 1;
  const differing = [...own.entries()].filter(([at, line]) => line !== other[at]);
  const isAligned = own.length === other.length && differing.length < own.length;
  if (
    isAligned &&
    differing.every(([at, line]) => isOnlyImport(line, at) && withoutPaths(line) === withoutPaths(other[at]))
  )
    return 'same';
  const [words, servedWords] = [wordsOf(file), wordsOf(served)];
  return [...words].filter((word) => servedWords.has(word)).length > (2 * words.size) / 3 ? 'alike' : 'other';
}

function withoutPaths(line = ''): string {
  return line.replace(/(['"])[^'"]*\1/g, '""');
}

function wordsOf(text: string): Set<string> {
  return new Set(text.match(/\w{3,}/g));
}
