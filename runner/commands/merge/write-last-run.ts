import { mkdir, writeFile } from 'node:fs/promises';
import path from 'node:path';
import { isInside } from '../../../lib/files/paths.js';
import type { SuiteResult } from '../../../lib/results/suite-result.js';
import type { Bundle } from '../../../lib/shards/bundle.js';

/** Writes the file by which `--last-failed` goes, as if the merged run had been made here. */
export async function writeLastRun(result: SuiteResult, bundles: Bundle[], configDir: string): Promise<void> {
  const failed = result.tests.filter(({ outcome }) => outcome === 'failed' || outcome === 'didNotRun');
  const failedTests = [
    ...new Set(failed.flatMap(({ id }) => bundles.flatMap(({ lastRun }) => lastRun?.ids[id] ?? []))),
  ];
  const text = JSON.stringify({ status: result.ok ? 'passed' : 'failed', failedTests }, null, 2);
  for (const folder of new Set(bundles.flatMap(({ lastRun }) => lastRun?.folder ?? []))) {
    const file = path.resolve(configDir, folder, '.last-run.json');
    // The folder's name comes from another machine.
    if (!isInside(configDir, file)) continue;
    await mkdir(path.dirname(file), { recursive: true });
    await writeFile(file, text);
  }
}
