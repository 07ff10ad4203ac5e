// Reads a zip file that came from elsewhere. It unpacks nothing to disk.
import { buffer } from 'node:stream/consumers';
import { promisify } from 'node:util';
import { type Entry, fromBuffer, type Options, open, type ZipFile } from 'yauzl';

const MAX_ENTRIES = 100_000;
const MAX_UNPACKED_BYTES = 2_000_000_000;
/** Of all that is read, which is held in memory as text. */
const MAX_READ_BYTES = 400_000_000;

export interface Archive {
  names: string[];
  /** Of the entries that were wanted. */
  texts: Map<string, string>;
}

/**
 * yauzl refuses a name that leads out of its folder, and an entry that is larger than it says.
 * @throws {Error} With a message that completes "Cannot read the file:".
 */
export async function readArchive(file: string | Buffer, isWanted: (name: string) => boolean): Promise<Archive> {
  const isDamaged = (cause: Error): never => {
    throw new Error(`it is a damaged or unsafe zip file (${cause.message.replace(/\.$/, '')})`, { cause });
  };
  const options = { autoClose: false, lazyEntries: true };
  const opening =
    typeof file === 'string'
      ? promisify<string, Options, ZipFile>(open)(file, options)
      : promisify<Buffer, Options, ZipFile>(fromBuffer)(file, options);
  const zip = await opening.catch(isDamaged);
  try {
    if (zip.entryCount > MAX_ENTRIES) throw new Error(`it has over ${MAX_ENTRIES} entries`);
    const entries = await entriesOf(zip).catch(isDamaged);
    const wanted = entries.filter(({ fileName }) => isWanted(fileName));
    if (sizeOf(entries) > MAX_UNPACKED_BYTES || sizeOf(wanted) > MAX_READ_BYTES)
      throw new Error(`it would unpack to ${Math.round(sizeOf(entries) / 1e6)} MB, which is too much`);
    const texts = new Map<string, string>();
    for (const entry of wanted) texts.set(entry.fileName, await textOf(zip, entry).catch(isDamaged));
    return { names: entries.map(({ fileName }) => fileName), texts };
  } finally {
    zip.close();
  }
}

function entriesOf(zip: ZipFile): Promise<Entry[]> {
  const entries: Entry[] = [];
  return new Promise((resolve, reject) => {
    zip.on('entry', (entry: Entry) => {
      entries.push(entry);
      zip.readEntry();
    });
    zip.on('end', () => resolve(entries)).on('error', reject);
    zip.readEntry();
  });
}

function textOf(zip: ZipFile, entry: Entry): Promise<string> {
  return new Promise((resolve, reject) => {
    zip.openReadStream(entry, (error, stream) => (error ? reject(error) : resolve(buffer(stream).then(String))));
  });
}

function sizeOf(entries: Entry[]): number {
  return entries.reduce((total, { uncompressedSize }) => total + uncompressedSize, 0);
}
