// Shards by time beside Playwright's shards by count, and the cost of planning.

import type { SuiteResult } from '../runner/index.js';
import { pickShard } from '../runner/playwright/select/shard-tests.js';
import { against, type Benchmark, race } from './measure.mjs';
import { withProject } from './project.mjs';

const SHARDS = [1, 2, 3, 4];
/** A few slow files and many quick ones, as suites grow. */
const DURATIONS = Array.from({ length: 12 }, (_, file) =>
  Array.from({ length: 4 }, (_, test) => Math.round(2400 / (file + 1) ** 1.2 + 35 * test)),
);

const FILES = Object.fromEntries(
  DURATIONS.map((times, file) => [
    `${String(file).padStart(2, '0')}.spec.ts`,
    `import { test } from '@playwright/test';
    for (const ms of ${JSON.stringify(times)}) test('waits ' + ms, () => new Promise((resolve) => setTimeout(resolve, ms)));`,
  ]),
);

export const shardsBenchmark: Benchmark = (rounds) =>
  withProject(FILES, async (project) => {
    const whole: SuiteResult = JSON.parse(await project.kiln('run', '--workers=1', '--json'));
    await project.kiln('timings');
    const workOf = ({ tests }: SuiteResult): number =>
      tests.flatMap(({ attempts }) => attempts).reduce((total, { durationMs }) => total + durationMs, 0);
    const [own, plain]: [number[], number[]] = [[], []];
    for (const shard of SHARDS) {
      const flag = `--shard=${shard}/${SHARDS.length}`;
      own.push(workOf(JSON.parse(await project.kiln('run', '--workers=1', '--json', flag))));
      const report = await project.playwright('--workers=1', '--reporter=json', flag);
      const results = [...report.matchAll(/"status": "passed",\s+"duration": (\d+)/g)];
      plain.push(results.reduce((total, [, ms]) => total + Number(ms), 0));
    }
    const best = workOf(whole) / SHARDS.length;
    const line = (loads: number[]): string =>
      `${loads.map((ms) => (ms / 1000).toFixed(2)).join(', ')} s: the slowest is ${((Math.max(...loads) / best - 1) * 100).toFixed(1)}% over`;
    return [
      `${whole.tests.length} tests of skewed durations on ${SHARDS.length} shards, as time in tests, one run`,
      `  an even split       ${(best / 1000).toFixed(2)} s`,
      `  playwright --shard  ${line(plain)}`,
      `  kiln run --shard    ${line(own)}, ${against(Math.max(...own) <= best * 1.05, '5%')}`,
      await planning(rounds),
    ].join('\n');
  });

/** Pricing, planning and hashing, as each shard does them. */
async function planning(rounds: number): Promise<string> {
  const files = Array.from({ length: 5000 }, (_, file) => ({
    project: '',
    file: `${file}.spec.ts`,
    hooksMs: file % 10 === 0 ? 2000 : 0,
    workerMs: 500,
    tests: Array.from({ length: 10 }, (_, test): [string, number] => [
      `${test}`,
      100 + (((file * 10 + test) * 7919) % 9000),
    ]),
  }));
  const flags = { line: 1, tags: [], skipped: false, dependency: false, quarantined: false };
  const groups = files.flatMap(({ project, file, tests }) =>
    tests.map(([title]) => ({
      tests: [{ id: `${file} ${title}`, project, file, title, titlePath: [title], ...flags }],
      needs: [],
    })),
  );
  const [timing] = await race(
    [async () => pickShard(groups, { current: 1, total: 200 }, { version: 1, files })],
    rounds,
  );
  return `  planning ${groups.length} tests on 200 shards takes ${timing?.text}, ${against((timing?.median ?? Infinity) < 1000, '1 s')}`;
}
