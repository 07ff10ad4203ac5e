import path from 'node:path';
import { relativePath } from '../../lib/files/paths.js';
import { clearReportFile, writeReportFile } from '../../lib/files/report-file.js';
import { messageOf } from '../../lib/kiln-error.js';
import { toJunit } from '../../lib/output/ci/junit.js';
import { toMarkdown } from '../../lib/output/ci/markdown.js';
import { sectionsOf, toPage } from '../../lib/output/html/page.js';
import type { Reportable } from '../../lib/results/judged.js';
import { withError } from '../../lib/results/result.js';
import { masked } from '../../lib/secrets/mask.js';
import { readCheckout } from '../call/revision.js';
import type { OutputOptions } from '../options/command-options.js';
import { surroundingsIn } from './surroundings.js';

const FORMATS = ['junit', 'markdown', 'html'] as const;

/** A command's first step. @throws {KilnError} If one of them is no report. */
export function clearReportFiles({ cwd = '.', ...options }: OutputOptions & { cwd?: string }): void {
  for (const format of FORMATS) if (options[format]) clearReportFile(path.resolve(cwd, options[format]), format);
}

/** Writes those that were asked for. One that cannot be written is an error of the result, which is kept. */
export async function writeReportFiles<Result extends Reportable>(
  result: Result,
  options: OutputOptions,
  { cwd, configDir }: { cwd: string; configDir: string },
): Promise<Result> {
  const wanted = FORMATS.filter((format) => options[format]);
  if (wanted.length === 0) return result;
  // Before any report is written, which would count as a change.
  const checkout = options.html ? await readCheckout(configDir) : undefined;
  const shown = masked(result);
  const render = {
    junit: (): string =>
      toJunit(shown, (file) => relativePath(process.env.CI_PROJECT_DIR ?? cwd, path.resolve(configDir, file))),
    markdown: (): string => toMarkdown(shown),
    html: (): string => toPage(sectionsOf(shown, surroundingsIn(cwd)), new Date(), checkout),
  };
  let delivered = result;
  for (const format of wanted) {
    const file = path.resolve(cwd, options[format] ?? '');
    try {
      writeReportFile(file, format, render[format]());
    } catch (error) {
      delivered = withError(delivered, { message: `Could not write ${file}: ${messageOf(error)}` });
    }
  }
  return delivered;
}
