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
  const wanted = path.split('/').reverse();
  const fits = [...new Set(files)].flatMap((file) => {
    const own = file.split('/').reverse();
    const differsAt = own.findIndex((part, at) => part !== wanted[at]);
    const shared = differsAt < 0 ? own.length : differsAt;
    const found = shared > 0 ? lineOf(read(file), line) : undefined;
    const isWhole = shared === Math.min(own.length, wanted.length);
    const isSame = text === undefined ? isMapped && isWhole : found === text;
    // Of two with as much of the path, the one that lies at that very path wins.
    return found !== undefined && isSame ? [{ file, text: found, rank: 2 * shared + Number(differsAt < 0) }] : [];
  });
  const [best, next] = fits.sort((a, b) => b.rank - a.rank);
  return best && best.rank !== next?.rank ? { file: best.file, text: best.text } : undefined;
}
