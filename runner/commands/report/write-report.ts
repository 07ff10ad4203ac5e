import path from 'node:path';
import * as v from 'valibot';
import { makeKilnFolder } from '../../../lib/files/kiln-folder.js';
import { readJson } from '../../../lib/files/read-json.js';
import { writeReportFile } from '../../../lib/files/report-file.js';
import { KilnError, messageOf } from '../../../lib/kiln-error.js';
import { historySection, quarantineSection } from '../../../lib/output/html/history-sections.js';
import { sectionsOf, toPage } from '../../../lib/output/html/page.js';
import type { Section, Surroundings } from '../../../lib/output/html/parts.js';
import { readQuarantine } from '../../../lib/quarantine/store.js';
import { REPORTABLE_KINDS, type Reportable } from '../../../lib/results/judged.js';
import { type Result, toResult } from '../../../lib/results/result.js';
import { migrateResult } from '../../../lib/results/stored-result.js';
import { masked } from '../../../lib/secrets/mask.js';
import { readCheckout } from '../../call/revision.js';
import { checkOptions } from '../../options/check-options.js';
import { findConfigFile } from '../../playwright/start/workspace.js';
import { clearReportFiles } from '../../steps/report-files.js';
import { surroundingsIn } from '../../steps/surroundings.js';
import { findFlaky } from '../flaky/find-flaky.js';
import { REPORT_OPTIONS, type ReportOptions } from './options.js';

export interface ReportResult extends Result<never, 'report'> {
  /** Absolute. */
  file: string;
}

const reportable = v.object({
  schemaVersion: v.literal(1),
  kind: v.picklist(REPORTABLE_KINDS),
  brief: v.optional(v.literal(false)),
  tests: v.array(v.object({ file: v.string(), project: v.string(), titlePath: v.array(v.string()) })),
});

/**
 * Writes one self-contained page of any results given, the history and the quarantine list. It runs nothing.
 * @throws {KilnError} For a bad option, result or quarantine list, or a missing config.
 */
export async function writeReport(options: ReportOptions = {}): Promise<ReportResult> {
  checkOptions(options, REPORT_OPTIONS);
  clearReportFiles(options);
  const { files = [], html, ...place } = options;
  const { cwd, configDir } = findConfigFile(place);
  const surroundings = surroundingsIn(cwd);
  const sections: Section[] = [];
  for (const name of files) sections.push(...(await readSections(path.resolve(cwd, name), surroundings)));
  const history = await findFlaky(place);
  const { tests: entries } = await readQuarantine(configDir);
  if (history.runs > 0 || sections.length === 0) sections.push(historySection(masked(history)));
  if (entries.length > 0) sections.push(quarantineSection(entries, surroundings.now));

  const file = html ? path.resolve(cwd, html) : path.join(configDir, '.kiln', 'reports', 'report.html');
  try {
    if (!html) await makeKilnFolder(configDir, 'reports');
    writeReportFile(file, 'html', toPage(sections, surroundings.now, await readCheckout(configDir)));
  } catch (cause) {
    throw new KilnError('FILE_ERROR', `Could not write ${file}: ${messageOf(cause)}`, { cause });
  }
  return { ...toResult('report', [], 'passed', history), file };
}

async function readSections(file: string, surroundings: Surroundings): Promise<Section[]> {
  let cause: unknown;
  try {
    // Only its outline is checked, so one that was edited may fail as it is drawn.
    const json = migrateResult(await readJson(file));
    if (isReportable(json)) return sectionsOf(masked(json), surroundings);
  } catch (error) {
    cause = error;
  }
  const message = `${file} is not a result. Give what run, burn-in, races, merge, diagnose, reproduce or fixtures printed with --json, and without --brief.`;
  throw new KilnError('INVALID_REPORT', message, { cause });
}

function isReportable(json: unknown): json is Reportable {
  return v.is(reportable, json);
}
