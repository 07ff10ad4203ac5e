import { defineConfig } from 'vitest/config';

const LONG = ['install', 'faults', 'agreement', 'released'];

// `npm test` leaves out the long sets, and `--mode` picks one. `--mode compat` is all but the installs.
export default defineConfig(({ mode }) => ({
  test: {
    include: [`specs/${LONG.includes(mode) ? `${mode}/` : ''}**/*.spec.ts`],
    exclude: ({ test: LONG, compat: ['install'] }[mode] ?? []).map((name) => `specs/${name}/**`),
    // Integration specs spend part of their time waiting, so two at once suit even two cores.
    maxWorkers: 2,
    maxConcurrency: LONG.includes(mode) ? 2 : 1,
    env: {
      KILN_SPECS: process.env.KILN_SPECS ?? (LONG.includes(mode) ? 'all' : 'sample'),
      // Kiln reads these, and the specs must not depend on the CI that runs them.
      GITHUB_ACTIONS: '',
      GITHUB_BASE_REF: '',
      CI_MERGE_REQUEST_TARGET_BRANCH_NAME: '',
      CHANGE_TARGET: '',
      // Nor on how busy its machine is.
      KILN_MAX_LOAD: 'Infinity',
      // Each of the thousands of Node processes would spend up to 0.1 s reading these, and only installs use TLS.
      ...(mode !== 'install' && { NODE_EXTRA_CA_CERTS: '' }),
    },
    // A long set runs four specs at once, and one of several searches then takes over two minutes on two cores.
    testTimeout: LONG.includes(mode) ? 420_000 : 180_000,
    hookTimeout: 180_000,
    expect: { poll: { timeout: 60_000, interval: 50 } },
    server: { deps: { external: [/\/dist\//] } },
  },
}));
