import { readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { isFile } from '../../../lib/files/paths.js';
import { decodeText } from '../../../lib/files/read-text.js';
import type { QuarantineEntry } from '../../../lib/quarantine/list.js';
import type { TestRef } from '../../../lib/results/test-ref.js';

/** Configs in one folder share a list. Says whether an entry that names none of this suite's tests may be another's. */
export function mayBeOfOtherConfig(configFile: string, suite: TestRef[]): (entry: QuarantineEntry) => boolean {
  const folder = path.dirname(configFile);
  const textOf = (name: string): string | undefined => {
    const file = path.resolve(folder, name);
    return isFile(file) ? decodeText(readFileSync(file)) : undefined;
  };
  const hasOthers = readdirSync(folder).some(
    (name) =>
      name !== path.basename(configFile) &&
      /(config|playwright).*\.[cm]?[jt]s$/.test(name) &&
      /playwright|testDir|testMatch/i.test(`${name} ${textOf(name)}`),
  );
  return ({ project, file, titlePath }) => {
    const text = hasOthers ? textOf(file) : undefined;
    if (text === undefined) return false;
    const isLoaded = suite.some((test) => test.file === file && (project ?? test.project) === test.project);
    return !isLoaded || [`'`, '"', '`'].some((quote) => text.includes(quote + titlePath.at(-1) + quote));
  };
}
