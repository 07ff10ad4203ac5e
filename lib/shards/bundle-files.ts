// The screenshots and traces that travel in a bundle. A run's are in Playwright's blob report.
import { copyFile, mkdir } from 'node:fs/promises';
import path from 'node:path';
import type { Attachment } from '../results/attempt.js';
import type { Judged } from '../results/judged.js';

const FOLDER = 'files';

/** Copies those of each group's first failure into the bundle's folder, and returns their names there, by their paths. */
export async function packFiles(result: Judged, folder: string): Promise<Record<string, string>> {
  const names: Record<string, string> = {};
  for (const [index, file] of attachmentsOf(result)
    .flatMap((each) => each.path ?? [])
    .entries()) {
    const name = `${index}-${path.basename(file)}`;
    await mkdir(path.join(folder, FOLDER), { recursive: true });
    // A test may have removed what it attached.
    await copyFile(file, path.join(folder, FOLDER, name)).then(
      () => Object.assign(names, { [file]: name }),
      () => {},
    );
  }
  return names;
}

/** Points the result's attachments to their copies. */
export function unpackFiles(result: Judged, folder: string, names: Record<string, string>): void {
  for (const attachment of attachmentsOf(result)) {
    const name = attachment.path && Object.hasOwn(names, attachment.path) && names[attachment.path];
    if (name) attachment.path = path.join(folder, FOLDER, path.basename(name));
  }
}

function attachmentsOf({ tests }: Judged): Attachment[] {
  return tests.flatMap((test) =>
    'failureGroups' in test ? test.failureGroups.flatMap(({ attempt }) => attempt.attachments) : [],
  );
}
