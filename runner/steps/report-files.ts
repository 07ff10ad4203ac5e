import { mkdir, writeFile } from 'node:fs/promises';
import path from 'node:path';
import { relativePath } from '../../lib/files/paths.js';
import { messageOf } from '../../lib/kiln-error.js';
import { toJunit } from '../../lib/output/ci/junit.js';
import { toMarkdown } from '../../lib/output/ci/markdown.js';
import { sectionsOf, toPage } from '../../lib/output/html/page.js';
import type { Reportable } from '../../lib/results/judged.js';
import { withError } from '../../lib/results/result.js';
import { readCheckout } from '../call/revision.js';
import type { OutputOptions } from '../options/command-options.js';
import { surroundingsIn } from './surroundings.js';

/** Writes those that were asked for. One that cannot be written is an error of the result, which is kept. */
export async function writeReportFiles<Result extends Reportable>(
  result: Result,
  { junit, markdown, html }: OutputOptions,
  { cwd, configDir }: { cwd: string; configDir: string },
): Promise<Result> {
  // Before any report is written, which would count as a change.
  const checkout = html ? await readCheckout(configDir) : undefined;
  let delivered = result;
  const write = async (name: string | undefined, render: () => string): Promise<void> => {
    if (!name) return;
    const file = path.resolve(cwd, name);
    try {
      await writeText(file, render());
    } catch (error) {
      delivered = withError(delivered, { message: `Could not write ${file}: ${messageOf(error)}` });
    }
  };
  await write(junit, () =>
    toJunit(result, (file) => relativePath(process.env.CI_PROJECT_DIR ?? cwd, path.resolve(configDir, file))),
  );
  await write(markdown, () => toMarkdown(result));
  await write(html, () => toPage(sectionsOf(result, surroundingsIn(cwd)), new Date(), checkout));
  return delivered;
}

export async function writeText(file: string, text: string): Promise<void> {
  await mkdir(path.dirname(file), { recursive: true });
  await writeFile(file, text);
}
