import { defineConfig } from 'vitest/config';

// `--mode` picks one of the long sets. Without it, all but the installs run, with a sample of faults and generated suites.
export default defineConfig(({ mode }) => ({
  test: {
    include: [`specs/${mode === 'test' ? '' : `${mode}/`}**/*.spec.ts`],
    exclude: mode === 'test' ? ['specs/install/**'] : [],
    // Integration specs spend part of their time waiting, so two at once suit even two cores.
    maxWorkers: 2,
    maxConcurrency: mode === 'test' ? 1 : 2,
    env: {
      KILN_SPECS: mode === 'test' ? 'sample' : 'all',
      // Kiln reads these, and the specs must not depend on the CI that runs them.
      GITHUB_ACTIONS: '',
      GITHUB_BASE_REF: '',
      CI_MERGE_REQUEST_TARGET_BRANCH_NAME: '',
      CHANGE_TARGET: '',
    },
    testTimeout: 180_000,
    hookTimeout: 180_000,
    expect: { poll: { timeout: 60_000, interval: 50 } },
    server: { deps: { external: [/\/dist\//] } },
  },
}));
