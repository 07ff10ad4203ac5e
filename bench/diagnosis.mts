// Diagnosis and stress, on a corpus of tests whose cause is known by construction.
import { readdirSync, readFileSync } from 'node:fs';
import { median } from '../lib/statistics/median.js';
import type { BurnInResult, DiagnosisResult, ListedTest, ListResult } from '../runner/index.js';
import { against, type Benchmark } from './measure.mjs';
import { kilnScript, outputOf, type Project, withProject } from './project.mjs';
import { LAST_RELEASE, releasedScript } from './release.mjs';

const folder = new URL('corpus/', import.meta.url);
const CORPUS = Object.fromEntries(
  readdirSync(folder).map((name) => [name, readFileSync(new URL(name, folder), 'utf8')]),
);

const PLAIN_RUNS = 40;

const causeOf = ({ tags }: ListedTest): string => tags[0]?.slice(1) ?? '';
const filterOf = ({ file, line }: ListedTest): string => `${file}:${line}`;

interface Diagnosis {
  test: ListedTest;
  found?: string;
  seconds: number;
}

/** One round, whatever is asked: the corpus is the sample. This code and the last release take turns at going first. */
export const diagnosisBenchmark: Benchmark = () =>
  withProject(CORPUS, async (project) => {
    const [now, then]: [Diagnosis[], Diagnosis[]] = [[], []];
    const contenders = Object.entries({ [kilnScript]: now, [await releasedScript()]: then });
    for (const test of await listOf(project)) {
      for (const [script, diagnoses] of contenders.reverse()) diagnoses.push(await diagnose(project, script, test));
      console.error(`${test.title} (${causeOf(test)}): ${describe(now.at(-1))}, against ${describe(then.at(-1))}`);
    }
    const [own, old] = [scoreOf(now), scoreOf(then)];
    const share = own.seconds / old.seconds;
    return [
      `${now.length} tests, 2 workers`,
      `  this code  ${own.text}`,
      `  ${LAST_RELEASE}    ${old.text}`,
      `  ${share.toFixed(2)} of its time in all, ${against(share <= 0.6, '0.6')}`,
      `  causes, ${against(own.right >= old.right && own.blamed === 0, 'no fewer right, and no sound test blamed')}`,
    ].join('\n');
  });

/** The project has its sound tests alone, since running the others before and beside each would take most of the time. */
export const soundDiagnosisBenchmark: Benchmark = (rounds) =>
  withProject(
    CORPUS,
    async (project) => {
      const tests = await listOf(project);
      const diagnoses: Diagnosis[] = [];
      for (let round = 1; round <= rounds; round++)
        for (const test of tests) {
          diagnoses.push(await diagnose(project, kilnScript, test));
          console.error(`Round ${round}, ${test.title}: ${describe(diagnoses.at(-1))}`);
        }
      const { blamed, text } = scoreOf(diagnoses);
      return `${tests.length} sound tests, ${rounds} rounds, 2 workers\n  ${text}, ${against(blamed === 0, 'none blamed')}`;
    },
    { grep: /@notReproduced/ },
  );

async function diagnose(project: Project, script: string, test: ListedTest): Promise<Diagnosis> {
  const start = performance.now();
  const printed = await outputOf(project.run(script, ['diagnose', filterOf(test), '--workers=2', '--json']));
  const { tests }: DiagnosisResult = JSON.parse(printed);
  return { test, found: tests[0]?.cause, seconds: Math.round((performance.now() - start) / 100) / 10 };
}

function describe(diagnosis: Diagnosis | undefined): string {
  return `${diagnosis?.found} in ${diagnosis?.seconds} s`;
}

function scoreOf(diagnoses: Diagnosis[]): { right: number; blamed: number; seconds: number; text: string } {
  const wrong = diagnoses.filter(({ test, found }) => found !== causeOf(test));
  const right = diagnoses.length - wrong.length;
  const blamed = wrong.filter(({ test }) => causeOf(test) === 'notReproduced').length;
  const times = diagnoses.map(({ seconds }) => seconds);
  const seconds = times.reduce((total, each) => total + each, 0);
  const range = `in all, ${median(times)} s a test [${Math.min(...times)} to ${Math.max(...times)}]`;
  return { right, blamed, seconds, text: `${right} right, ${blamed} sound blamed, ${seconds.toFixed(1)} s ${range}` };
}

/** Plain Playwright gets the time that Kiln took, as its global timeout. A flake is caught if it fails once. */
export const stressBenchmark: Benchmark = (rounds) =>
  withProject(CORPUS, async (project) => {
    const all = await listOf(project);
    const burn = async (tests: ListedTest[], ...flags: string[]): Promise<BurnInResult> =>
      JSON.parse(await outputOf(project.kiln('burn-in', ...tests.map(filterOf), '--workers=2', '--json', ...flags)));
    const timing = all.filter((test) => ['race', 'cpu'].includes(causeOf(test)));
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
