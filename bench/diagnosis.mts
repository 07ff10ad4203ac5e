// Diagnosis and stress, on a corpus of tests whose cause is known by construction.
import { readdirSync, readFileSync } from 'node:fs';
import { median } from '../lib/statistics/median.js';
import type { BurnInResult, DiagnosisResult, ListedTest, ListResult } from '../runner/index.js';
import { against, type Benchmark } from './measure.mjs';
import { outputOf, type Project, withProject } from './project.mjs';

const folder = new URL('corpus/', import.meta.url);
const CORPUS = Object.fromEntries(
  readdirSync(folder).map((name) => [name, readFileSync(new URL(name, folder), 'utf8')]),
);

const PLAIN_RUNS = 40;

const causeOf = ({ tags }: ListedTest): string => tags[0]?.slice(1) ?? '';
const filterOf = ({ file, line }: ListedTest): string => `${file}:${line}`;

/** One round, whatever is asked: the corpus is the sample. */
export const diagnosisBenchmark: Benchmark = () =>
  withProject(CORPUS, async (project) => {
    const rows: { test: ListedTest; found?: string; ms: number }[] = [];
    for (const test of await listOf(project)) {
      const start = performance.now();
      const result: DiagnosisResult = JSON.parse(
        await outputOf(project.kiln('diagnose', filterOf(test), '--workers=2', '--json')),
      );
      const [diagnosed] = result.tests;
      const ms = performance.now() - start;
      rows.push({ test, found: diagnosed?.cause, ms });
      console.error(
        `${causeOf(test)} → ${diagnosed?.cause}, ${Math.round(ms / 1000)} s: ${test.title}. ${diagnosed?.summary}`,
      );
    }
    const sound = rows.filter(({ test }) => causeOf(test) === 'notReproduced');
    const blamed = sound.filter(({ found }) => found !== 'notReproduced').length;
    const right = rows.filter(({ test, found }) => found === causeOf(test)).length;
    const seconds = rows.map(({ ms }) => Math.round(ms / 1000));
    return [
      `${rows.length} tests, ${sound.length} of them sound, 2 workers`,
      `  the right cause for ${right}, ${against(right >= 0.9 * rows.length, '90%')}`,
      `  sound tests blamed: ${blamed}, ${against(blamed === 0, 'none')}`,
      `  a median of ${median(seconds)} s a test [${Math.min(...seconds)} to ${Math.max(...seconds)}], ${against(median(seconds) <= 90, '90 s')}`,
    ].join('\n');
  });

/** Plain Playwright gets the time that Kiln took, as its global timeout. A flake is caught if it fails once. */
export const stressBenchmark: Benchmark = (rounds) =>
  withProject(CORPUS, async (project) => {
    const all = await listOf(project);
    const burn = async (tests: ListedTest[], ...flags: string[]): Promise<BurnInResult> =>
      JSON.parse(await outputOf(project.kiln('burn-in', ...tests.map(filterOf), '--workers=2', '--json', ...flags)));
    const timing = all.filter((test) => ['network', 'cpu'].includes(causeOf(test)));
    const plainly = await burn(timing, `--repeat-each=${PLAIN_RUNS}`);
    const rare = timing.filter(({ id }) =>
      plainly.tests.some((test) => test.id === id && test.failures < 0.05 * test.runs),
    );
    let [stressed, plain, ms] = [0, 0, 0];
    for (let seed = 1; seed <= rounds; seed++) {
      const start = performance.now();
      stressed += (await burn(rare, '--stress', `--seed=${seed}`)).counts.flaky;
      const took = Math.round(performance.now() - start);
      const flags = ['--workers=2', '--repeat-each=500', `--global-timeout=${took}`, '--reporter=list'];
      const printed = await outputOf(project.playwright(...rare.map(filterOf), ...flags));
      const failures = printed.split('\n').filter((line) => /^ +\d+\) /.test(line));
      plain += rare.filter(({ title }) => failures.some((line) => line.includes(title))).length;
      ms += took;
    }
    const sound = await burn(
      all.filter((test) => causeOf(test) === 'notReproduced'),
      '--stress',
    );
    const failing = sound.tests.length - sound.counts.stable;
    return [
      `${rare.length} of ${timing.length} timing flakes failed under 5% of ${PLAIN_RUNS} plain runs. ${rounds} seeds, ${Math.round(ms / rounds / 1000)} s each, 2 workers`,
      `  playwright --repeat-each caught  ${plain} of ${rare.length * rounds}`,
      `  kiln burn-in --stress caught     ${stressed} of ${rare.length * rounds}, ${against(stressed > 0 && stressed >= 2 * plain, 'twice as many')}`,
      `  ${failing} of ${sound.tests.length} sound tests were not stable under stress, ${against(failing === 0, 'none')}`,
    ].join('\n');
  });

async function listOf(project: Project): Promise<ListedTest[]> {
  const { tests }: ListResult = JSON.parse(await project.kiln('list', '--json'));
  return tests;
}
