// `races --fix`: what it mends, whether that is as strict, and how long it takes.
import { writeFile } from 'node:fs/promises';
import path from 'node:path';
import type { RaceResult, RaceTest, SuiteResult } from '../runner/index.js';
import { compare } from './differential/compare.mjs';
import { generate } from './differential/generate.mjs';
import { BUGS } from './differential/shop.mjs';
import { against, type Benchmark, race } from './measure.mjs';
import { kilnScript, outputOf, type Project, withProject } from './project.mjs';
import { CORPUS } from './races.mjs';
import { LAST_RELEASE, releasedScript } from './release.mjs';

const [GENERATED, SEED] = [56, 1];

const SERVER = `
const pages = (value) => ({
  '/value': value,
  '/saved': '<pre id="out"></pre><script>out.textContent = localStorage.saved;</script>',
  '/': \`<button id="soon">Soon</button><button id="ask">Ask</button><button id="later">Later</button><pre id="out">none</pre><script>
    const get = () => fetch('/value').then((response) => response.text());
    soon.onclick = () => setTimeout(() => (out.textContent = '\${value}'));
    ask.onclick = async () => (out.textContent = await get());
    later.onclick = () => setTimeout(get, 250);</script>\`,
  '/form': \`<button id="save" disabled>Save</button><script>
    fetch('/value').then(async (response) => {
      const text = await response.text();
      Object.assign(save, { disabled: false, onclick: () => (localStorage.saved = text) });
    });</script>\`,
});
require('node:http')
  .createServer(({ url }, response) =>
    response.setHeader('content-type', 'text/html').end(pages(require('node:fs').readFileSync('value.txt', 'utf8'))[url]))
  .listen(process.argv[2], '127.0.0.1');`;

const SHAPES = {
  'a read': `await page.goto('/');
    await page.locator('#soon').click();
    await page.locator('#ask').hover();
    expect(await page.locator('#out').textContent()).toBe('two words');`,
  'a sleep': `await page.goto('/');
    await page.locator('#ask').click();
    await page.waitForTimeout(300);
    const text = await page.locator('#out').innerText();
    expect(text).toEqual('two words');`,
  'a late wait': `await page.goto('/');
    await page.locator('#later').click();
    const response = await page.waitForResponse('**/value', { timeout: 2000 });
    expect(await response.text()).toBe('two words');`,
  'a missing await': `await page.goto('/form');
    page.locator('#save').click();
    await page.waitForTimeout(400);
    await page.goto('/saved');
    await expect(page.locator('#out')).toHaveText(/^two words$/, { timeout: 1000 });`,
};
const WRONG_VALUES = ['two  words', 'two words!'];

/** Each shape with each extension, by turns in a spec and in a page object. */
function shapesIn(extension: string, turn: number): Record<string, string> {
  const isRequired = extension === 'cjs';
  const use = (names: string, from: string): string =>
    isRequired ? `const { ${names} } = require('${from}');\n` : `import { ${names} } from '${from}';\n`;
  const files = Object.entries(SHAPES).flatMap(([shape, body], at): [string, string][] => {
    const spec = (text: string): string => `${use('expect, test', '@playwright/test')}${text}`;
    const testOf = (code: string): string => `test('${shape}', async ({ page }) => {\n    ${code}\n});\n`;
    if ((at + turn) % 2 === 0) return [[`${at}.spec.${extension}`, spec(testOf(body))]];
    const pageObject = `class Shop {\n  constructor(page) {\n    this.page = page;\n  }\n  async order() {\n    ${body.replaceAll('page.', 'this.page.')}\n  }\n}\n`;
    const exported = isRequired ? `${pageObject}exports.Shop = Shop;\n` : `export ${pageObject}`;
    return [
      [
        `${at}.spec.${extension}`,
        spec(use('Shop', `./shop-${at}.${extension}`) + testOf('await new Shop(page).order();')),
      ],
      [`shop-${at}.${extension}`, use('expect', '@playwright/test') + exported],
    ];
  });
  return Object.fromEntries(files);
}

async function fix(project: Project, ...args: string[]): Promise<RaceResult> {
  const result: RaceResult = JSON.parse(
    await outputOf(project.kiln('races', '--fix', '--json', '--no-history', ...args)),
  );
  console.error(result.patch);
  return result;
}

function describe({ file, title, verdict, fix }: RaceTest): string {
  return `    ${file} ${title}: ${verdict}. ${[fix?.summary, ...(fix?.tried ?? [])].join(' ')}`;
}

/** A `.ts` file is CommonJS here, and an `.mts` file an ES module. */
const shapes: Benchmark = async () => {
  const outcomes = ['ts', 'mts', 'mjs', 'cjs'].map((extension, turn) =>
    withProject({ 'server.js': SERVER, 'value.txt': 'two words', ...shapesIn(extension, turn) }, async (project) => {
      const { tests } = await fix(project, '--workers=1');
      const passing: string[] = [];
      for (const value of WRONG_VALUES) {
        await writeFile(path.join(project.folder, 'value.txt'), value);
        const run: SuiteResult = JSON.parse(await outputOf(project.kiln('run', '--json', '--reporter=null')));
        passing.push(...run.tests.flatMap(({ outcome, file }) => (outcome === 'failed' ? [] : file)));
      }
      return { tests, passing };
    }),
  );
  const all = await Promise.all(outcomes);
  const [tests, passing] = [all.flatMap((each) => each.tests), all.flatMap((each) => each.passing)];
  const left = tests.filter(({ fix }) => fix?.outcome !== 'mended');
  return [
    `${tests.length} races of four shapes`,
    `  mended: ${tests.length - left.length}, ${against(left.length === 0, 'all')}`,
    ...left.map(describe),
    `  passes with a wrong value: ${passing.length} ${passing.join(' ')}, ${against(passing.length === 0, 'none')}`,
  ].join('\n');
};

const corpus: Benchmark = () =>
  withProject(CORPUS, async (project) => {
    const { tests } = await fix(project, '--workers=4');
    const [racy, others] = [tests.filter(({ fix }) => fix), tests.filter(({ fix }) => !fix)];
    const left = racy.filter(({ fix }) => fix?.outcome !== 'mended');
    const held = others.filter(({ verdict }) => verdict === 'held');
    return [
      `${racy.length} racy tests, and ${held.length} that held`,
      `  mended: ${racy.length - left.length}`,
      ...left.map(describe),
    ].join('\n');
  });

const strict: Benchmark = async () => {
  const cases = generate(GENERATED, SEED);
  const { racy, mended, advised, pairs, exceptions } = await compare(cases);
  const left = cases.filter(({ spec }) => !mended.includes(spec));
  return [
    `${cases.length} generated specs, with ${racy} racy tests. --fix edited ${mended.length} specs, and advice ${advised.length}`,
    ...left.map(({ name }) => `    left: ${name}`),
    `  pairs of an edited test and a bug that failed it before: ${pairs.length}, ${against(pairs.length >= 300, '300')}`,
    ...BUGS.map((bug) => `    ${bug}: ${pairs.filter((pair) => pair.bug === bug).length}`),
    `  exceptions: ${exceptions.length}, ${against(exceptions.length === 0, 'none')}`,
    ...exceptions.map((exception) => `    ${exception}`),
  ].join('\n');
};

/** Five tests of one file, each with a race of its own. The file is parallel or not, as its config says. */
const time: Benchmark = async (rounds) => {
  const released = await releasedScript();
  const testOf = (title: number): string => `test('${title}', async ({ page }) => {\n    ${SHAPES['a sleep']}\n});\n`;
  const spec = `import { expect, test } from '@playwright/test';\n${[1, 2, 3, 4, 5].map(testOf).join('')}`;
  const rows: string[] = [];
  for (const fullyParallel of [false, true]) {
    const measure = async (project: Project): Promise<string> => {
      const mends = (script: string) => async (): Promise<void> => {
        const args = ['races', '--fix', '--dry-run', '--json', '--no-history', '--workers=2'];
        const { tests }: RaceResult = JSON.parse(await outputOf(project.run(script, args)));
        if (tests.some(({ fix }) => fix?.outcome !== 'mended')) throw new Error(tests.map(describe).join('\n'));
      };
      const [before, now] = await race([mends(released), mends(kilnScript)], rounds);
      const ratio = (now?.median ?? 0) / (before?.median ?? 0);
      return `  fullyParallel ${fullyParallel}: ${now?.text} against ${before?.text}, ${ratio.toFixed(2)} of it, ${against(ratio <= 0.5, '0.5')}`;
    };
    const files = { 'server.js': SERVER, 'value.txt': 'two words', 'five.spec.ts': spec };
    rows.push(await withProject(files, measure, { fullyParallel }));
  }
  return [`the whole command on five racy tests of one file, beside ${LAST_RELEASE}`, ...rows].join('\n');
};

export const repairBenchmarks = {
  repairs: corpus,
  'repairs-shapes': shapes,
  'repairs-strict': strict,
  'repairs-time': time,
};
