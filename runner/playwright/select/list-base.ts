import type { Changes } from '../../../lib/changes/file-change.js';
import { firstLine } from '../../../lib/results/error-signature.js';
import type { TestRef } from '../../../lib/results/test-ref.js';
import { withBaseCheckout } from '../start/base-checkout.js';
import { listSuite } from '../start/list-suite.js';

/** The suite's tests at the merge base, or why they cannot be listed. */
export function listBase(changes: Required<Changes>, configFile: string): Promise<TestRef[] | string> {
  return withBaseCheckout(changes, { cwd: process.cwd(), configFile }, async (workspace) => {
    const args = [`--config=${workspace.configFile}`, '--project=*', '--pass-with-no-tests'];
    const { result: listed } = await listSuite({ workspace, args, selection: {}, twins: false, controls: {} });
    return listed.ok ? listed.tests : firstLine(listed.errors[0]?.message ?? listed.status);
  });
}
