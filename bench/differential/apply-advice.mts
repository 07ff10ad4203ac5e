// Does what a person would do with printed advice: finds its old lines in the file that it names, and writes the new ones.

/** @throws If a line to remove is not in the file that it stands under. */
export function applyAdvice(files: Record<string, string>, advice: string[]): Record<string, string> {
  const edited = { ...files };
  const blocks = advice.join('\n').split(/\n(?![-+ ] )/);
  for (const [heading = '', ...lines] of blocks.map((block) => block.split('\n'))) {
    if (!lines.some((line) => /^[-+] /.test(line))) continue;
    const [file = ''] = heading.split(':');
    const without = (mark: string): string[] =>
      lines.filter((line) => !line.startsWith(mark)).map((line) => line.slice(2));
    const [old, text] = [without('+ '), (edited[file] ?? '').split('\n')];
    const at = text.findIndex((_, start) => old.every((line, by) => text[start + by]?.trim() === line.trim()));
    if (at < 0) throw new Error(`This advice does not fit ${file}:\n${advice.join('\n')}`);
    const indent = text[at]?.slice(0, -(old[0]?.length ?? 0)) ?? '';
    edited[file] = text.toSpliced(at, old.length, ...without('- ').map((line) => indent + line)).join('\n');
  }
  return edited;
}
