import { createHash } from 'node:crypto';
import path from 'node:path';
import { readTextNow } from '../files/read-text.js';
import { gitIn } from '../processes/git.js';
import { cleanText } from './functions.js';

/** Whether none of these texts is the file's now, and a commit has one. What a compiler has made of the file is in no commit. */
export async function areEarlierVersions(texts: string[], file: string, folder: string): Promise<boolean> {
  const now = cleanText(readTextNow(path.join(folder, file)) ?? '').trimEnd();
  if (texts.length === 0 || texts.some((text) => cleanText(text).trimEnd() === now)) return false;
  const git = gitIn(folder, process.env);
  const blobs =
    (await git('log', '--max-count=200', '--format=', '--raw', '--no-abbrev', '--', `:(literal)${file}`)) ?? '';
  return [...texts, ...texts.map(cleanText)].some((each) => blobs.includes(blobNameOf(each)));
}

function blobNameOf(text: string): string {
  return createHash('sha1')
    .update(`blob ${Buffer.byteLength(text)}\0${text}`)
    .digest('hex');
}
