// `kiln burn-in`, with every safeguard on, beside `playwright test --repeat-each`. Both are timed as whole commands.
import type { BurnInResult } from '../runner/index.js';
import { against, type Benchmark, race } from './measure.mjs';
import { API_TEST, BROWSER_TEST, SERVER, specOf, withProject } from './project.mjs';
import { LAST_RELEASE, releasedScript } from './release.mjs';

interface Work {
  title: string;
  body: string;
  tests: number;
  repeats: number;
  /** How many times as fast Kiln has to be. */
  target: number;
  flags?: string[];
  isEsm?: boolean;
}

export const burnInBenchmarks = {
  browser: burnIn({ title: 'one short browser test x 60', body: BROWSER_TEST, tests: 1, repeats: 60, target: 3.3 }),
  esm: burnIn({ title: 'the same in an ESM suite', body: BROWSER_TEST, tests: 1, repeats: 60, target: 3, isEsm: true }),
  api: burnIn({ title: 'one API test x 60', body: API_TEST, tests: 1, repeats: 60, target: 6 }),
  file: burnIn({ title: 'a file of 10 browser tests x 12', body: BROWSER_TEST, tests: 10, repeats: 12, target: 1.25 }),
  handful: burnIn({ title: 'a file of 3 browser tests x 6', body: BROWSER_TEST, tests: 3, repeats: 6, target: 1.15 }),
  fresh: burnIn({
    title: 'one short browser test x 20, --fresh',
    body: BROWSER_TEST,
    tests: 1,
    repeats: 20,
    target: 1.2,
    flags: ['--fresh'],
  }),
  few: burnIn({ title: 'one short browser test x 5', body: BROWSER_TEST, tests: 1, repeats: 5, target: 1 }),
  long: burnIn({
    title: 'one 5 s browser test x 10',
    body: BROWSER_TEST.replace(/}$/, 'await page.waitForTimeout(5000); }'),
    tests: 1,
    repeats: 10,
    target: 1,
  }),
};

function burnIn({ title, body, tests, repeats, target, flags = [], isEsm }: Work): Benchmark {
  const files = {
    'repeated.spec.ts': specOf(body, tests),
    'floor.spec.ts': specOf(body, tests * repeats),
    ...(isEsm && {
      'package.json': '{ "type": "module" }',
      'server.js': SERVER.replace("require('node:http')", "(await import('node:http'))"),
    }),
  };
  return (rounds) =>
    withProject(files, async (project) => {
      const released = await releasedScript();
      const repeated = ['repeated.spec.ts', '--workers=2', `--repeat-each=${repeats}`];
      let freshRuns = 0;
      const kiln = async (): Promise<void> => {
        const result: BurnInResult = JSON.parse(await project.kiln('burn-in', ...repeated, ...flags, '--json'));
        if (result.tests.filter((test) => test.runs === repeats).length !== tests)
          throw new Error('Kiln did other work than Playwright.');
        freshRuns = Math.min(...result.tests.map((test) => test.freshRuns));
      };
      const [plain, burned, floor, before] = await race(
        [
          () => project.playwright(...repeated),
          kiln,
          () => project.playwright('floor.spec.ts', '--workers=2'),
          () => project.run(released, ['burn-in', ...repeated, ...flags, '--json']),
        ],
        rounds,
      );
      if (!plain || !burned || !floor || !before) throw new Error('A contender is missing.');
      const ratio = plain.median / burned.median;
      return [
        `${title}, 2 workers`,
        `  playwright --repeat-each  ${plain.text}`,
        `  kiln burn-in              ${burned.text}, ${freshRuns} fresh runs a test`,
        `  floor                     ${floor.text}, as many distinct tests in one plain run`,
        `  ${ratio.toFixed(2)}x as fast, ${against(ratio >= target, `${target}x`)}`,
        `  ${(burned.median / before.median).toFixed(2)} of the time of ${LAST_RELEASE}, ${before.text}`,
      ].join('\n');
    });
}
