import type { TestCase } from '@playwright/test/reporter';
import { relativePath } from '../../../lib/files/paths.js';
import { fromRun } from '../channels/run-channel.js';
import { configDirIn, describeTest, specFileOf } from '../describe.js';
import type { RolePart } from './run.js';

/** Tells Kiln which test each worker's coverage is of. */
export const relayCoverage: RolePart = (run) => ({
  onBegin: (root) => {
    if (!run.plan.briefing.coverage) return;
    const { SuiteImports }: typeof import('../select/suite-imports.js') = require('../select/suite-imports.js');
    const imports = new SuiteImports(root.allTests(), run.config);
    const tests = new Map<string, TestCase>(root.allTests().map((test) => [test.id, test]));
    run.tap.hooks.onCovered = ({ testId, ms, isSkipped, scripts }) => {
      const test = tests.get(testId);
      if (!test) return;
      const { project, file, titlePath } = describeTest(test, run.config);
      const loaded = new Set([specFileOf(test), ...imports.ofTest(test)]);
      fromRun.send('covered', {
        test: { project, file, titlePath, ms: Math.round(ms), ...(isSkipped && { skipped: true }) },
        suiteFiles: [...loaded].map((each) => relativePath(configDirIn(run.config), each)),
        scripts,
      });
    };
  },
});
