import { lstat, mkdir, readFile, realpath, writeFile } from 'node:fs/promises';
import path from 'node:path';

/** By path: a file's new text, or a function from its old text to the new. */
export type Edits = Record<string, string | ((old: string) => string | Promise<string>)>;

/** Writes nothing unless every edit can be worked out and stays inside `root`. */
export async function applyEdits(root: string, edits: Edits): Promise<void> {
  const writes: [file: string, text: string][] = [];
  for (const [name, edit] of Object.entries(edits)) {
    const file = path.resolve(root, name.replaceAll('\\', '/'));
    const inside = path.relative(await realpath(root), (await followLinks(file)) ?? path.parse(root).root);
    if (inside.split(path.sep)[0] === '..' || path.isAbsolute(inside))
      throw new Error(`Cannot edit "${name}": it is outside the workspace. Give a path inside it.`);
    const text = typeof edit === 'string' ? edit : await edit(await readOld(file, name));
    if (typeof text !== 'string') throw new TypeError(`The edit of "${name}" must return the file's new text.`);
    writes.push([file, text]);
  }
  for (const [file, text] of writes) {
    await mkdir(path.dirname(file), { recursive: true });
    await writeFile(file, text);
  }
}

/** Where a write to this path would land. Nothing for a link that leads nowhere yet. */
async function followLinks(file: string): Promise<string | undefined> {
  if (await lstat(file).catch(() => undefined)) return realpath(file).catch(() => undefined);
  const parent = path.dirname(file) === file ? undefined : await followLinks(path.dirname(file));
  return parent && path.join(parent, path.basename(file));
}

function readOld(file: string, name: string): Promise<string> {
  return readFile(file, 'utf8').catch((cause: unknown) => {
    throw new Error(`Cannot edit "${name}" with a function: there is no such file. Give its text to create it.`, {
      cause,
    });
  });
}
