// `diagnose --from` on failures whose cause is known, each in a test that has another race too.
import { readFileSync } from 'node:fs';
import path from 'node:path';
import type { DiagnosedTest, DiagnosisResult, ListedTest, ListResult } from '../runner/index.js';
import { against, type Benchmark } from './measure.mjs';
import { outputOf, type Project, playwrightVersion, withProject } from './project.mjs';
import { withPlaywright } from './release.mjs';

const OLDEST_PLAYWRIGHT = '1.51';
const FILES = ['reported/failures.spec.ts', 'reported/open-shop.ts', 'reported/other-time.cjs', 'corpus/support.ts'];
const read = (file: string): string => readFileSync(new URL(file, import.meta.url), 'utf8');
const SUITE = { ...Object.fromEntries(FILES.map((file) => [file, read(file)])), 'server.js': read('corpus/server.js') };
const SETTINGS = { expect: { timeout: 2000 } };
/** CI runs until it fails, which takes the random case some tries. */
const MOST_NIGHTS = 30;

const atTime = (time: string): Record<string, string> => ({
  NODE_OPTIONS: '--require ./reported/other-time.cjs',
  OTHER_TIME: time,
});
/** By the name of the case. */
const ENV_OF_CI: Record<string, Record<string, string>> = {
  renewal: atTime('2025-01-31T14:00'),
  delivery: atTime('2025-03-12T23:20'),
  session: { CI: 'true' },
};

interface Diagnosed {
  isRight: boolean;
  /** It gave the race that the test has besides. */
  isOther: boolean;
  seconds: number;
}

const caseOf = ({ title }: ListedTest): string => title.split(':')[0] ?? '';
const causeOf = ({ tags }: ListedTest): string | undefined => tags[0]?.slice(1);

/** One round, whatever is asked. The plain diagnoses are those of the newest Playwright. */
export const fromReportBenchmark: Benchmark = async () => {
  const [newest, plain, oldest]: [Diagnosed[], Diagnosed[], Diagnosed[]] = [[], [], []];
  const diagnoseAll = (fromReports: Diagnosed[], plainly?: Diagnosed[]) => async (project: Project) => {
    const { tests }: ListResult = JSON.parse(await project.kiln('list', '--json'));
    for (const test of tests.filter(causeOf)) {
      await failInCi(project, test);
      fromReports.push(await diagnose(project, test, '--from=blob-report'));
      plainly?.push(await diagnose(project, test, `${test.file}:${test.line}`));
    }
  };
  await withProject(SUITE, diagnoseAll(newest, plain), SETTINGS);
  await withPlaywright(OLDEST_PLAYWRIGHT, (from) => withProject(SUITE, diagnoseAll(oldest), SETTINGS, from));

  const share = secondsOf(newest) / secondsOf(plain);
  const isGood = (all: Diagnosed[]): boolean => countOf(all, 'isRight') >= 10 && countOf(all, 'isOther') === 0;
  return [
    `${newest.length} failures, 2 workers`,
    `  --from, Playwright ${playwrightVersion}  ${scoreOf(newest)}`,
    `  --from, Playwright ${OLDEST_PLAYWRIGHT}    ${scoreOf(oldest)}`,
    `  with no report             ${scoreOf(plain)}`,
    `  causes, ${against(isGood(newest) && isGood(oldest), '10 right, and never the other race')}`,
    `  ${share.toFixed(2)} of the time with no report, ${against(share <= 0.5, '0.5')}`,
  ].join('\n');
};

/** Leaves the blob report of a run in which this test alone has failed, and not by the race that all share. */
async function failInCi(project: Project, test: ListedTest): Promise<void> {
  const name = caseOf(test);
  const workers = causeOf(test) === 'parallelism' ? 2 : 1;
  const flags = [`--grep= ${name}:`, `--workers=${workers}`, '--trace=on', '--reporter=blob,line'];
  for (let night = 0; night < MOST_NIGHTS; night++) {
    const env = { BAD_DAY: name, ...ENV_OF_CI[name] };
    const printed = await outputOf(project.run(project.playwrightScript, ['test', ...flags], env));
    if (printed.includes('1 failed') && !printed.includes('open-shop')) return;
  }
  throw new Error(`"${test.title}" did not fail in ${MOST_NIGHTS} runs.`);
}

async function diagnose(project: Project, test: ListedTest, subject: string): Promise<Diagnosed> {
  const start = performance.now();
  const printed = await outputOf(project.kiln('diagnose', subject, '--workers=2', '--json'));
  const seconds = (performance.now() - start) / 1000;
  const { tests }: DiagnosisResult = JSON.parse(printed);
  const found = tests.find(({ id }) => id === test.id);
  const isOther = found !== undefined && namesSharedRace(found);
  console.error(`${test.title} (${causeOf(test)}), ${subject}: ${found?.cause} in ${seconds.toFixed(1)} s`);
  return { isRight: !isOther && found?.cause === causeOf(test), isOther, seconds };
}

function namesSharedRace({ races = [], failureGroups }: DiagnosedTest): boolean {
  const places = failureGroups.map(({ error }) => path.basename(error.location?.file ?? ''));
  return (
    races.some(({ late }) => late.name === 'GET /api/products') ||
    (places.length > 0 && places.every((at) => at === 'open-shop.ts'))
  );
}

function countOf(all: Diagnosed[], field: 'isRight' | 'isOther'): number {
  return all.filter((each) => each[field]).length;
}

function secondsOf(all: Diagnosed[]): number {
  return all.reduce((total, { seconds }) => total + seconds, 0);
}

function scoreOf(all: Diagnosed[]): string {
  return `${countOf(all, 'isRight')} right, ${countOf(all, 'isOther')} the other race, ${secondsOf(all).toFixed(0)} s`;
}
