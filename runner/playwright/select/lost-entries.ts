import type { FullConfig, Suite } from '@playwright/test/reporter';
import { QUARANTINE_FILE, type QuarantineEntry } from '../../../lib/quarantine/list.js';
import { findOrphans } from '../../../lib/quarantine/orphans.js';
import { testName } from '../../../lib/results/words.js';
import { describeTest, specFileOf } from '../describe.js';
import { loadSpec } from '../private/loader.js';
import { placementOf } from '../private/suites.js';

/** A line for each entry whose file is in the run, and no longer has a test of that title. */
export async function lostEntries(
  projects: Suite[],
  config: FullConfig,
  entries: QuarantineEntry[],
): Promise<string[]> {
  const lines = new Set<string>();
  for (const fileSuite of entries.length > 0 ? projects.flatMap(({ suites }) => suites) : []) {
    const [first] = fileSuite.allTests();
    if (!first) continue;
    const { project, file } = describeTest(first, config);
    const own = entries.filter(
      (entry) => entry.file.normalize() === file.normalize() && (entry.project ?? project) === project,
    );
    if (own.length === 0) continue;
    // The filters may have left the entry's test out of the run, but not out of its file.
    const declared = await loadSpec(placementOf(first).file ?? specFileOf(first), config);
    if (!declared) continue;
    const tests = declared.allTests().map((test) => ({ ...describeTest(test, config), project }));
    for (const lost of findOrphans(own, tests))
      lines.add(`The entry for ${testName(lost)} in ${QUARANTINE_FILE} no longer applies. ${lost.note}`);
  }
  return [...lines];
}
