import { lineOf, type Origin } from './source-map.js';

/**
 * Which of these files an origin is, and the text of its line there. A server may have put a file under any folder, so
 * this goes by the end of the path and by the line's text. Nothing if none fits, or two fit as well.
 */
export function findSourceFile(
  { path, line, text, isMapped }: Origin,
  files: string[],
  read: (file: string) => string | undefined,
): { file: string; text: string } | undefined {
  const fits = [...new Set(files)].flatMap((file) => {
    const { rank, isWhole } = sharedEndOf(file, path);
    const found = rank > 0 ? lineOf(read(file), line) : undefined;
    const isSame = text === undefined ? isMapped && isWhole : found === text;
    return found !== undefined && isSame ? [{ file, text: found, rank }] : [];
  });
  const [best, next] = fits.sort((a, b) => b.rank - a.rank);
  return best && best.rank !== next?.rank ? { file: best.file, text: best.text } : undefined;
}

/** How alike two paths end. With `isWhole`, one is the end of the other. */
export function sharedEndOf(file: string, path: string): { rank: number; isWhole: boolean } {
  const [own, wanted] = [file.split('/').reverse(), path.split('/').reverse()];
  const differsAt = own.findIndex((part, at) => part !== wanted[at]);
  const shared = differsAt < 0 ? own.length : differsAt;
  // Of two with as much of the path, the one that lies at that very path wins.
  return { rank: 2 * shared + Number(differsAt < 0), isWhole: shared === Math.min(own.length, wanted.length) };
}
