// What Kiln adds to `playwright test`, on tests that are quick enough for it to show.
import { createRequire } from 'node:module';
import { execa } from 'execa';
import { against, type Benchmark, race } from './measure.mjs';
import { API_TEST, kilnEntry, kilnScript, specOf, withProject } from './project.mjs';

/** The difference is small beside the noise, and a run is short. */
const RUNS_PER_ROUND = 7;

export const overheadBenchmark: Benchmark = (rounds) =>
  withProject({ 'a.spec.ts': specOf(API_TEST, 20) }, async (project) => {
    const { runSuite }: typeof import('../runner/index.js') = createRequire(import.meta.url)(kilnEntry);
    const viaKiln = async (): Promise<void> => {
      const { counts } = await runSuite({ cwd: project.folder, workers: 2 });
      if (counts.passed !== 20) throw new Error('Kiln did other work than Playwright.');
    };
    const [plain, api, command] = await race(
      [() => project.playwright('--workers=2'), viaKiln, () => project.kiln('run', '--workers=2')],
      rounds * RUNS_PER_ROUND,
    );
    if (!plain || !api || !command) throw new Error('A contender is missing.');
    const extra = api.median - plain.median;
    return [
      '20 API tests, 2 workers',
      `  playwright test   ${plain.text}`,
      `  await runSuite()  ${api.text}`,
      `  kiln run          ${command.text}, which has a Node process of its own to start`,
      `  runSuite() adds ${Math.round(extra)} ms, ${against(extra <= Math.max(150, plain.median * 0.05), '5% or 150 ms')}`,
    ].join('\n');
  });

export const runBenchmark: Benchmark = (rounds) => {
  const files = Array.from({ length: 30 }, (_, n) => [`${n}.spec.ts`, specOf(API_TEST, 25)]);
  return withProject(Object.fromEntries(files), async (project) => {
    const [plain, kiln] = await race(
      [() => project.playwright('--workers=2'), () => project.kiln('run', '--workers=2')],
      rounds,
    );
    if (!plain || !kiln) throw new Error('A contender is missing.');
    const ratio = kiln.median / plain.median;
    return [
      '750 API tests in 30 files, 2 workers',
      `  playwright test  ${plain.text}`,
      `  kiln run         ${kiln.text}, ${ratio.toFixed(2)} of that, ${against(ratio <= 1.1, 'within 10%')}`,
    ].join('\n');
  });
};

export const helpBenchmark: Benchmark = async (rounds) => {
  const node =
    (...args: string[]) =>
    (): Promise<unknown> =>
      execa(process.execPath, args);
  const [help, bare] = await race([node(kilnScript, '--help'), node('--eval', '0')], rounds * RUNS_PER_ROUND);
  return `kiln --help answers in ${help?.text}, and Node alone starts in ${bare?.text}, ${against((help?.median ?? Infinity) <= 150, '150 ms')}`;
};
