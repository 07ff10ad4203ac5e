import { readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';

/** The content of every file below a folder, ignored or not, by its name. Links are not followed. */
export function filesIn(folder: string, prefix = ''): Record<string, Buffer> {
  const entries = readdirSync(path.join(folder, prefix), { withFileTypes: true });
  return Object.fromEntries(
    entries.flatMap((entry) => {
      const name = prefix + entry.name;
      if (entry.isDirectory()) return Object.entries(filesIn(folder, `${name}/`));
      return [[name, entry.isFile() ? readFileSync(path.join(folder, name)) : Buffer.from('a link')]];
    }),
  );
}
