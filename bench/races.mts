// The search for races, on a corpus of tests whose race, or lack of one, is known by construction.
import { readdirSync, readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { Worker } from 'node:worker_threads';
import { median } from '../lib/statistics/median.js';
import type { Race, RaceResult } from '../runner/index.js';
import { against, type Benchmark, race } from './measure.mjs';
import { kilnScript, outputOf, type Project, withProject } from './project.mjs';
import type { RaceCase } from './race-corpus/case.js';
import { PAGE_CASES } from './race-corpus/page-cases.js';
import { REQUEST_CASES } from './race-corpus/request-cases.js';
import { TEST_CASES } from './race-corpus/test-cases.js';
import { LAST_RELEASE, releasedScript } from './release.mjs';

const folder = new URL('race-corpus/', import.meta.url);
export const CORPUS = Object.fromEntries(
  readdirSync(folder).map((name) => [name, readFileSync(new URL(name, folder), 'utf8')]),
);
const CASES = [...REQUEST_CASES, ...PAGE_CASES, ...TEST_CASES];
/** A search spends much of its time waiting. */
const CORPUS_WORKERS = '--workers=4';

async function search(project: Project, args: string[], script = kilnScript): Promise<RaceResult> {
  return JSON.parse(await outputOf(project.run(script, ['races', '--json', '--no-history', ...args])));
}

function namesTheRightThing({ kind, late }: Race, { kinds, late: expected, html, lateHtml = html }: RaceCase): boolean {
  const text = late.source ?? (late.line ? lateHtml.split('\n')[late.line - 1] : late.name);
  return kinds.includes(kind) && Boolean(text?.includes(expected));
}

function missedIn({ tests }: RaceResult): string[] {
  return CASES.flatMap((each) => {
    const { verdict, races = [] } = tests.find(({ title }) => title === each.title) ?? {};
    const named = races.map(({ kind, late }) => `${kind}:${late.name}`).join(', ');
    return races.some((found) => namesTheRightThing(found, each)) ? [] : [`    ${each.title}: ${verdict} ${named}`];
  });
}

const isRacy = ({ title }: { title: string }): boolean => CASES.some((each) => each.title === title);

/** The whole corpus once, beside any release, and the sound tests in every round. */
function searchCorpus(rounds: number, released?: string): Promise<string> {
  return withProject(CORPUS, async (project) => {
    const whole = await search(project, [CORPUS_WORKERS]);
    const missed = missedIn(whole);
    console.error(`${Math.round(whole.durationMs / 1000)} s`, whole.counts, missed);
    const then = released === undefined ? undefined : await search(project, [CORPUS_WORKERS], released);
    const sound = whole.tests.filter((test) => !isRacy(test));
    for (let round = 2; round <= rounds; round++)
      sound.push(...(await search(project, ['--grep=@sound', CORPUS_WORKERS])).tests);
    const others = sound.filter(({ verdict }) => verdict !== 'held');
    const blamed = others.filter(({ verdict }) => verdict !== 'inconclusive').length;
    const runs = sound.map((test) => test.runs);
    const figures = (result: RaceResult): string =>
      `${Math.round(result.durationMs / 1000)} s, ${CASES.length - missedIn(result).length} found, ${median(result.tests.filter(isRacy).map((test) => test.runs))} runs a race`;
    const share = whole.durationMs / (then?.durationMs ?? Number.NaN);
    return [
      `${CASES.length} races, and ${sound.length / rounds} sound tests in ${rounds} rounds`,
      `  this code: ${figures(whole)}, ${against(missed.length === 0, 'all, with the right thing named')}`,
      ...missed,
      ...(then
        ? [`  ${LAST_RELEASE}: ${figures(then)}`, `  ${share.toFixed(2)} of its time, ${against(share <= 0.5, 'half')}`]
        : []),
      `  sound tests blamed: ${blamed}, ${against(blamed === 0, 'none')}`,
      ...others.map(
        ({ title, verdict, summary, races }) => `    ${title}: ${verdict}. ${races[0]?.summary ?? summary}`,
      ),
      `  runs of a sound test: ${median(runs)} [${Math.min(...runs)} to ${Math.max(...runs)}], ${against(median(runs) <= 8, '8')}`,
    ].join('\n');
  });
}

const corpus: Benchmark = async (rounds) => searchCorpus(rounds, await releasedScript());

const busyCorpus: Benchmark = async (rounds) => {
  const spinners = Array.from({ length: availableParallelism() }, () => new Worker('for (;;);', { eval: true }));
  return searchCorpus(rounds).finally(() => Promise.all(spinners.map((spinner) => spinner.terminate())));
};

/** With a third of the time of a whole search as the budget, and the tests in each of the corpus's orders. */
const stopped: Benchmark = () =>
  withProject(CORPUS, async (project) => {
    const budgetMs = Math.round((await search(project, [CORPUS_WORKERS])).durationMs / 3);
    const lines = [`${CASES.length} races among their twins and the sound tests, in ${Math.round(budgetMs / 1000)} s`];
    for (const order of ['races first', 'races last', 'by turns']) {
      const args = ['races', '--json', '--no-history', CORPUS_WORKERS, `--budget=${budgetMs}ms`];
      const { tests }: RaceResult = JSON.parse(await outputOf(project.run(kilnScript, args, { CORPUS_ORDER: order })));
      const caught = tests.filter(({ races, unfinished }) => races.length > 0 || unfinished?.suspected);
      const right = caught.filter(isRacy).length;
      lines.push(
        `  ${order}: ${right} named or suspected, ${against(right >= 0.8 * CASES.length, '80%')}, and ${caught.length - right} sound tests`,
      );
    }
    return lines.join('\n');
  });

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
    const { tests } = await search(project, ['--workers=2']);
    const lines = tests.map(({ title, verdict, runs }) => `  ${title}: ${verdict} in ${runs} runs`).sort();
    return ['tests of 10 and of 100 steps and requests', ...lines].join('\n');
  });
};

export const raceBenchmarks = {
  races: corpus,
  'races-busy': busyCorpus,
  'races-stopped': stopped,
  'races-time': time,
  'races-growth': growth,
};
