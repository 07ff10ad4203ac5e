// Kiln beside Playwright on generated suites. With KILN_SPECS=sample, only a few.
import { test } from 'vitest';
import { generateSpec } from '../support/generated-suite.js';
import { byTitle, config, makeProject } from '../support/project.js';

const [RUN_CASES, BURN_IN_CASES] = process.env.KILN_SPECS === 'all' ? [200, 30] : [4, 1];
const PER_PROJECT = 10;

function seedsUpTo(count) {
  const seeds = Array.from({ length: count }, (_, index) => index + 1);
  return seeds
    .filter((seed) => seed % PER_PROJECT === 1)
    .map((first) => [seeds.slice(first - 1, first - 1 + PER_PROJECT)]);
}

const filesOf = (seeds) => Object.fromEntries(seeds.map((seed) => [`${seed}.spec.ts`, generateSpec(seed)]));
const specsOf = (suite) => [...(suite.specs ?? []), ...(suite.suites ?? []).flatMap(specsOf)];

test.concurrent.for(seedsUpTo(RUN_CASES))(
  "runSuite agrees with Playwright's JSON report on %j",
  { timeout: 900_000 },
  async ([seeds], { expect }) => {
    // The last file's project depends on that of the one before, which may fail.
    const [setup, dependent] = seeds.slice(-2).map((seed) => `**/${seed}.spec.ts`);
    const projects = [
      { name: 'setup', testMatch: setup },
      { name: 'dependent', testMatch: dependent, dependencies: ['setup'] },
      { name: 'rest', testIgnore: [setup, dependent] },
    ];
    const project = makeProject({
      ...filesOf(seeds),
      'playwright.config.ts': config(`retries: 1, projects: ${JSON.stringify(projects)}`),
    });
    const plain = await project.playwright(['--reporter=json']);
    const result = await project.run();
    expect(result.errors).toEqual([]);

    // The one difference that is meant: to Playwright, a test that failed and was skipped on its retry is flaky.
    const theirs = specsOf(JSON.parse(plain.stdout)).map(({ title, tests: [{ status, expectedStatus, results }] }) => [
      title,
      [status === 'flaky' && expectedStatus === 'skipped' ? 'unexpected' : status, results.map((each) => each.status)],
    ]);
    expect(result.exitCode).toBe(theirs.some(([, [status]]) => status === 'unexpected') ? 1 : plain.exitCode);
    const statuses = {
      passed: 'expected',
      failed: 'unexpected',
      flaky: 'flaky',
      skipped: 'skipped',
      didNotRun: 'skipped',
    };
    const ours = result.tests.map(({ title, outcome, attempts }) => [
      title,
      [statuses[outcome], attempts.map(({ status }) => status)],
    ]);
    expect(Object.fromEntries(ours)).toEqual(Object.fromEntries(theirs));
  },
);

test.concurrent.for(seedsUpTo(BURN_IN_CASES))(
  'warm verdicts agree with fresh ones on %j',
  { timeout: 1_800_000 },
  async ([seeds], { expect }) => {
    const project = makeProject(filesOf(seeds));
    const warm = await project.burn({ repeatEach: 6 });
    const fresh = await project.burn({ repeatEach: 6, fresh: true });
    expect([...warm.errors, ...fresh.errors]).toEqual([]);
    expect(warm.tests).not.toEqual([]);
    expect(byTitle(warm, 'verdict')).toEqual(byTitle(fresh, 'verdict'));
  },
);
