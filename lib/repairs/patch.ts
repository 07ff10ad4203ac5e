import { structuredPatch } from 'diff';

/** One file's part of a unified diff, as `git diff` would write it. `name` has forward slashes. */
export function patchOf(name: string, before: string, after: string): string {
  const [a, b] = ['a', 'b'].map((side) => quote(`${side}/${name}`));
  // Git takes a tab for the end of a name that has spaces.
  const end = name.includes(' ') ? '\t' : '';
  const hunks = structuredPatch(name, name, before, after, undefined, undefined, { context: 3 }).hunks.flatMap(
    ({ oldStart, oldLines, newStart, newLines, lines }) => [
      `@@ -${oldStart},${oldLines} +${newStart},${newLines} @@`,
      ...lines,
    ],
  );
  return [`diff --git ${a} ${b}`, `--- ${a}${end}`, `+++ ${b}${end}`, ...hunks, ''].join('\n');
}

function quote(name: string): string {
  return /["\\\t\n]/.test(name) ? JSON.stringify(name) : name;
}
