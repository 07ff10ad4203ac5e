import { mkdir, writeFile } from 'node:fs/promises';
import path from 'node:path';

/** Makes a folder inside `.kiln/`, which lies beside the config and keeps itself out of git. */
export async function makeKilnFolder(configDir: string, name: string): Promise<string> {
  const folder = path.join(configDir, '.kiln', name);
  await mkdir(folder, { recursive: true });
  await writeFile(path.join(configDir, '.kiln', '.gitignore'), '*\n', { flag: 'wx' }).catch(
    (error: NodeJS.ErrnoException) => {
      if (error.code !== 'EEXIST') throw error;
    },
  );
  return folder;
}
