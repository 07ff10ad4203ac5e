// The search for races, on a corpus of tests whose race, or lack of one, is known by construction.
import { readdirSync, readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { Worker } from 'node:worker_threads';
import { median } from '../lib/statistics/median.js';
import type { Race, RaceResult } from '../runner/index.js';
import { against, type Benchmark, race } from './measure.mjs';
import { outputOf, type Project, withProject } from './project.mjs';
import type { RaceCase } from './race-corpus/case.js';
import { PAGE_CASES } from './race-corpus/page-cases.js';
import { REQUEST_CASES } from './race-corpus/request-cases.js';
import { TEST_CASES } from './race-corpus/test-cases.js';

const folder = new URL('race-corpus/', import.meta.url);
export const CORPUS = Object.fromEntries(
  readdirSync(folder).map((name) => [name, readFileSync(new URL(name, folder), 'utf8')]),
);
const CASES = [...REQUEST_CASES, ...PAGE_CASES, ...TEST_CASES];
/** A search spends much of its time waiting. */
const CORPUS_WORKERS = '--workers=4';

async function search(project: Project, ...args: string[]): Promise<RaceResult> {
  return JSON.parse(await outputOf(project.kiln('races', '--json', '--no-history', ...args)));
}

function namesTheRightThing({ kind, late }: Race, { kinds, late: expected, html, lateHtml = html }: RaceCase): boolean {
  const text = late.source ?? (late.line ? lateHtml.split('\n')[late.line - 1] : late.name);
  return kinds.includes(kind) && Boolean(text?.includes(expected));
}

/** The races once, and the sound tests in every round. */
const corpus: Benchmark = (rounds) =>
  withProject(CORPUS, async (project) => {
    const { tests } = await search(project, '--grep=@racy', CORPUS_WORKERS);
    const missed = CASES.flatMap((each) => {
      const { verdict, races = [] } = tests.find(({ title }) => title === each.title) ?? {};
      const named = races.map(({ kind, late }) => `${kind}:${late.name}`).join(', ');
      return races.some((found) => namesTheRightThing(found, each)) ? [] : [`    ${each.title}: ${verdict} ${named}`];
    });
    const found = CASES.length - missed.length;
    console.error(`${found} of ${CASES.length} races`, missed);
    const sound: RaceResult['tests'] = [];
    for (let round = 1; round <= rounds; round++) {
      const result = await search(project, '--grep=@sound', CORPUS_WORKERS);
      sound.push(...result.tests);
      console.error(`Round ${round}`, result.counts);
    }
    const others = sound.filter(({ verdict }) => verdict !== 'held');
    const blamed = others.filter(({ verdict }) => verdict !== 'inconclusive').length;
    const runs = sound.map((test) => test.runs);
    return [
      `${CASES.length} races, and ${sound.length / rounds} sound tests in ${rounds} rounds`,
      `  found, with the right thing named: ${found}, ${against(found >= 0.95 * CASES.length, '95%')}`,
      ...missed,
      `  sound tests blamed: ${blamed}, ${against(blamed === 0, 'none')}`,
      ...others.map(
        ({ title, verdict, summary, races }) => `    ${title}: ${verdict}. ${races[0]?.summary ?? summary}`,
      ),
      `  runs of a sound test: ${median(runs)} [${Math.min(...runs)} to ${Math.max(...runs)}], ${against(median(runs) <= 12, '12')}`,
      `  runs of a racy test: ${median(tests.map((test) => test.runs))}`,
    ].join('\n');
  });

const busyCorpus: Benchmark = async (rounds) => {
  const spinners = Array.from({ length: availableParallelism() }, () => new Worker('for (;;);', { eval: true }));
  return corpus(rounds).finally(() => Promise.all(spinners.map((spinner) => spinner.terminate())));
};

/** One mended twin of each family. */
const time: Benchmark = (rounds) =>
  withProject(CORPUS, async (project) => {
    const titles =
      "a response|a timer|focus that moves in a frame|a worker's message|an unhandled rejection|three letters.*";
    const flags = [`--grep=mended: (${titles}) @`, '--workers=2', '--no-history'];
    const contenders = ['burn-in', 'races'].map((command) => () => project.kiln(command, ...flags));
    const [burnIn, races] = await race(contenders, rounds);
    const share = (races?.median ?? 0) / (burnIn?.median ?? 0);
    return `6 sound tests, 2 workers\n  burn-in ${burnIn?.text}\n  races   ${races?.text}, ${share.toFixed(2)} of that, ${against(share < 0.5, 'under half')}`;
  });

/** Tests of n steps whose page makes n requests at once. The racy one reads too early what one of those brings. */
const growth: Benchmark = () => {
  const test = (size: number, isRacy: boolean): string => `
    test('${isRacy ? 'racy' : 'sound'}, ${size}', async ({ page }) => {
      await page.goto(urlOf('/', pageWith(\`await Promise.all(Array.from({ length: ${size} }, (_, n) => get('r' + n).then(() => n === 7 && show('done'))));\`)));
      for (let n = 0; n < ${size}; n++) await page.locator('#field').fill('' + n);
      await SLEEPS_THEN_READS.${isRacy ? 'racy' : 'mended'}(page);
    });`;
  const spec = `import { test } from '@playwright/test';
    import { pageWith, urlOf } from './case';
    import { SLEEPS_THEN_READS } from './common-bodies';
    ${[10, 100].flatMap((size) => [test(size, false), test(size, true)]).join('')}`;
  return withProject({ ...CORPUS, 'corpus.spec.ts': spec }, async (project) => {
    const { tests } = await search(project, '--workers=2');
    const lines = tests.map(({ title, verdict, runs }) => `  ${title}: ${verdict} in ${runs} runs`).sort();
    return ['tests of 10 and of 100 steps and requests', ...lines].join('\n');
  });
};

export const raceBenchmarks = { races: corpus, 'races-busy': busyCorpus, 'races-time': time, 'races-growth': growth };
