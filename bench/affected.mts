// `--affected` over a large coverage record, and over a half and a quarter of it to show how the cost grows.
import { mkdir, mkdtemp, rm, stat, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { execa } from 'execa';
import { digestOfText, functionsOf } from '../lib/changes/functions.js';
import { type RecordedFile, toRecord } from '../lib/coverage/record.js';
import { coverageFileIn, writeRecord } from '../lib/coverage/store.js';
import { addAll, addTest, emptySet, type TestSet } from '../lib/coverage/test-sets.js';
import { median } from '../lib/statistics/median.js';
import { against, type Benchmark, megabytesIn, REPORT_MEMORY } from './measure.mjs';
import { kilnScript } from './project.mjs';

const SIZES = [2500, 5000, 10_000];
const FUNCTIONS_PER_FILE = 10;
const TESTS_PER_SPEC = 20;
const FILES_PER_FEATURE = 25;
/** Every test loads one file in this many. */
const SHARED_EVERY = 25;

/** What `list --affected` adds to loading the suite: it reads the record, checks every file against it, and selects. */
const SELECT = `
const [dist, folder] = process.argv.slice(1);
const start = performance.now();
const load = (file) => require(dist + '/lib/' + file + '.js');
const read = (file) => load('files/read-text').readTextNow(folder + '/' + file);
load('coverage/store').readRecord(folder + '/.kiln/coverage.json').then((record) => {
  const changes = Array.from({ length: 20 }, (_, n) => 'f' + n * 31 + '.js').map((file) => {
    const code = load('changes/code-change').codeChangeOf(read(file).replace('f3(a', 'f3(b'), read(file), file);
    return { file, edits: [[]], code };
  });
  const tests = record.tests.map((test, id) => ({ ...test, id: String(id) }));
  const suite = { files: new Set(), global: new Set() };
  const { reasons } = load('coverage/affected').selectAffected({ tests, changes, suite, record, read, perChange: 3 });
  console.log(JSON.stringify([performance.now() - start, reasons.size]));
});`;

export const affectedBenchmark: Benchmark = async (rounds) => {
  const lines = ['Selecting for 20 changed files'];
  for (const tests of SIZES) {
    const folder = await mkdtemp(path.join(tmpdir(), 'kiln-bench-'));
    try {
      await writeApplication(folder, tests);
      const [times, peaks]: [number[], number[]] = [[], []];
      for (let round = 0; round < rounds; round++) {
        const dist = path.resolve(kilnScript, '../../..');
        const { stdout, stderr } = await execa(process.execPath, [
          ...REPORT_MEMORY,
          '--input-type=commonjs',
          '-e',
          SELECT,
          dist,
          folder,
        ]);
        const [ms = 0, selected = 0]: number[] = JSON.parse(stdout);
        if (selected < 20) throw new Error('Kiln selected too few tests.');
        times.push(ms);
        peaks.push(megabytesIn(stderr));
      }
      const [size, ms, peak] = [(await stat(coverageFileIn(folder))).size / 1e6, median(times), Math.max(...peaks)];
      const target =
        tests === SIZES.at(-1) ? `, ${against(size < 20 && ms < 2000 && peak < 250, '20 MB, 2 s and 250 MB')}` : '';
      lines.push(
        `  ${tests} tests, ${tests * 5} functions: a record of ${size.toFixed(1)} MB, ${(ms / 1000).toFixed(2)} s, ${peak} MB${target}`,
      );
    } finally {
      await rm(folder, { recursive: true });
    }
  }
  return lines.join('\n');
};

/** A test loads the shared files and those of three features, and runs each of their functions by the toss of a coin. */
async function writeApplication(folder: string, count: number): Promise<void> {
  let seed = 24;
  const draw = (): number => {
    seed = (seed * 48_271) % 2_147_483_647;
    return seed / 2_147_483_647;
  };
  const fileCount = (count * 5) / FUNCTIONS_PER_FILE;
  const features = Array.from({ length: fileCount / FILES_PER_FEATURE }, (): number[] => []);
  const all = Array.from({ length: count }, (_, test) => test);
  for (const test of all)
    for (const share of [test / count, draw(), draw()]) features[Math.floor(share * features.length)]?.push(test);
  const files: RecordedFile<TestSet>[] = [];
  for (let n = 0; n < fileCount; n++) {
    const file = `f${n}.js`;
    const text = Array.from(
      { length: FUNCTIONS_PER_FILE },
      (_, f) => `function f${f}(a) {\n  return a + ${n};\n}\n`,
    ).join('');
    await writeFile(path.join(folder, file), text);
    const loaders = n % SHARED_EVERY === 0 ? all : (features[Math.floor(n / FILES_PER_FEATURE)] ?? []);
    const top = emptySet(count);
    const functions = (functionsOf(text, file) ?? []).map(({ name, print }, at): [string, string, TestSet] => {
      const set = at === 0 ? top : emptySet(count);
      for (const test of at === 0 ? [] : loaders) if (draw() < 0.5) addTest(set, test);
      addAll(top, set);
      return [name, print, set];
    });
    files.push({ file, digest: digestOfText(text), kind: 'functions', functions });
  }
  const tests = all.map((test) => ({
    project: 'chromium',
    file: `tests/feature-${Math.floor(test / TESTS_PER_SPEC)}.spec.ts`,
    titlePath: ['a signed-in customer', `completes step ${test}`],
    ms: Math.round(1000 + draw() * 9000),
    day: '2026-01-01',
  }));
  await mkdir(path.dirname(coverageFileIn(folder)));
  await writeRecord(coverageFileIn(folder), toRecord(tests, files));
}
