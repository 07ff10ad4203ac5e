import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['specs/**/*.spec.ts'],
    // Integration specs spend part of their time waiting, so two files at once suit even two cores.
    maxWorkers: 2,
    // Kiln reads these, and the specs must not depend on the CI that runs them.
    env: { GITHUB_ACTIONS: '', GITHUB_BASE_REF: '', CI_MERGE_REQUEST_TARGET_BRANCH_NAME: '', CHANGE_TARGET: '' },
    testTimeout: 180_000,
    hookTimeout: 180_000,
    expect: { poll: { timeout: 60_000, interval: 50 } },
    server: { deps: { external: [/\/dist\//] } },
  },
});
