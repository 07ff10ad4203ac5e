import { closest, distance } from 'fastest-levenshtein';

/** The candidate that a misspelt word was probably meant to be. */
export function nearest(word: string, candidates: string[]): string | undefined {
  if (candidates.length === 0) return undefined;
  const near = closest(word, candidates);
  return distance(word, near) <= Math.max(2, word.length / 3) ? near : undefined;
}

/** What to say after "Unknown key". */
export function suggest(word: string, known: string[]): string {
  const near = nearest(word, known);
  return near ? `Did you mean "${near}"?` : `Known: ${known.join(', ')}.`;
}
