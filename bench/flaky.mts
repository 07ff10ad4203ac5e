// `kiln flaky` over a large history, and over a half and a quarter of it to show how the cost grows.
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { execaNode } from 'execa';
import { HISTORY_VERSION, type HistoryRecord, type RecordRow } from '../lib/history/record.js';
import { addRecords } from '../lib/history/store.js';
import { testId } from '../lib/results/test-ref.js';
import type { FlakyResult } from '../runner/index.js';
import { against, type Benchmark, megabytesIn, REPORT_MEMORY, race } from './measure.mjs';
import { kilnScript } from './project.mjs';

const TESTS = 5000;
const TESTS_PER_FILE = 10;
const SIZES = [50, 100, 200];

export const flakyBenchmark: Benchmark = async (rounds) => {
  const folders = await Promise.all(SIZES.map(() => mkdtemp(path.join(tmpdir(), 'kiln-bench-'))));
  try {
    for (const [index, folder] of folders.entries()) {
      await writeFile(path.join(folder, 'playwright.config.ts'), 'export default {};');
      for (let run = 0; run < (SIZES[index] ?? 0); run++) await addRecords(folder, [recordOf(run)]);
    }
    const peaks = SIZES.map(() => 0);
    const contenders = folders.map((cwd, index) => async (): Promise<void> => {
      const { stdout, stderr } = await execaNode(kilnScript, ['flaky', '--json'], {
        cwd,
        nodeOptions: REPORT_MEMORY,
      });
      const result: FlakyResult = JSON.parse(stdout);
      if (result.runs !== SIZES[index] || result.tests.length !== TESTS / 20)
        throw new Error('Kiln missed runs or flaky tests.');
      peaks[index] = Math.max(peaks[index] ?? 0, megabytesIn(stderr));
    });
    const timings = await race(contenders, rounds);
    const [half, whole] = timings.slice(-2).map(({ median }) => median);
    if (!half || !whole) throw new Error('A size is missing.');
    return [
      `kiln flaky over ${TESTS} tests, one in 20 of them flaky`,
      ...timings.map(
        ({ text }, index) => `  ${String(SIZES[index]).padStart(3)} runs  ${text}, at most ${peaks[index]} MB`,
      ),
      `  ${against(whole < 3000 && Math.max(...peaks) < 400, '3 s and 400 MB')}`,
      `  twice the runs take ${(whole / half).toFixed(2)}x the time, ${against(whole / half <= 2, 'linear')}`,
    ].join('\n');
  } finally {
    for (const folder of folders) await rm(folder, { recursive: true, force: true });
  }
};

const suite = Array.from({ length: TESTS }, (_, index) => {
  const file = `tests/area-${Math.floor(index / 500)}/feature-${Math.floor(index / TESTS_PER_FILE)}.spec.ts`;
  const titlePath = [
    `feature ${Math.floor(index / TESTS_PER_FILE)}`,
    `a signed-in customer completes step ${index} of the flow`,
  ];
  return { id: testId('chromium', file, titlePath), file, titlePath, index };
});

function recordOf(run: number): HistoryRecord {
  const files = Array.from({ length: TESTS / TESTS_PER_FILE }, (_, at) => {
    const tests = suite.slice(at * TESTS_PER_FILE, (at + 1) * TESTS_PER_FILE);
    const rows = tests.map(({ id, file, titlePath, index }): RecordRow => {
      const duration = 500 + ((index * 37 + run * 101) % 4000);
      const flakes = index % 20 === 0 && (index / 20 + run) % 10 === 0;
      return flakes
        ? [
            id,
            12,
            titlePath,
            'flaky',
            2,
            1,
            duration * 2,
            duration,
            `${file}:20 Error: expect(locator).toBeVisible() failed`,
          ]
        : [id, 12, titlePath, 'passed', 1, 0, duration];
    });
    return { project: 'chromium', file: tests[0]?.file ?? '', tests: rows };
  });
  const startedAt = new Date(Date.UTC(2026, 0, 1, run)).toISOString();
  return {
    version: HISTORY_VERSION,
    id: `run${run}`,
    kind: 'run',
    startedAt,
    commit: `commit${run}`,
    branch: 'main',
    dirty: false,
    files,
  };
}
