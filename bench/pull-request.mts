// A pull request edits 2 tests in a file of 20, and makes one of them flaky. Each burn-in adds one of Kiln's savings.
import { writeFile } from 'node:fs/promises';
import path from 'node:path';
import { execa } from 'execa';
import { against, type Benchmark, race } from './measure.mjs';
import { outputOf, withProject } from './project.mjs';

const RUNS = 59;
const SOUND_EDIT = `await expect(page.getByRole('heading')).toBeVisible();`;
const ONE_IN_TEN = 'expect(repeatEachIndex % 10).not.toBe(7);';
/** No delay bears on a flake that is planted by a counter, so the search for races gets this edit instead. */
const RACE = `await page.evaluate(() => void fetch('/api').then(() => (document.title = 'Saved')));
  await page.waitForTimeout(200);
  expect(await page.title()).toBe('Saved');`;

const specWith = (edits: Record<number, string>): string =>
  Array.from(
    { length: 20 },
    (_, n) => `test('test ${n}', async ({ page }, { repeatEachIndex }) => {
      await page.goto('/');
      await page.getByRole('button').click();
      await expect(page.getByRole('button')).toHaveText('1'); ${edits[n] ?? ''}
    });\n`,
  ).reduce((spec, test) => spec + test, `import { expect, test } from '@playwright/test';\n`);

export const pullRequestBenchmark: Benchmark = (rounds) =>
  withProject({ 'a.spec.ts': specWith({}), '.gitignore': 'node_modules\ntest-results' }, async (project) => {
    const identity = ['-c', 'user.name=Bench', '-c', 'user.email=bench@example.com', '-c', 'commit.gpgsign=false'];
    for (const args of [
      ['init', '--initial-branch=main'],
      ['add', '.'],
      ['commit', '-m', 'Start'],
    ])
      await execa('git', [...identity, ...args], { cwd: project.folder });
    const edit = (flake: string): Promise<void> =>
      writeFile(path.join(project.folder, 'a.spec.ts'), specWith({ 3: SOUND_EDIT, 11: flake }));
    const finding = (flake: string, run: () => Promise<string>, sign: RegExp) => async (): Promise<void> => {
      await edit(flake);
      const said = await outputOf(run());
      if (!sign.test(said)) throw new Error(`A contender did not find the flake:\n${said}`);
    };
    const changed = ['--changed=main', '--workers=2'];
    const kiln = (...flags: string[]): (() => Promise<void>) =>
      finding(ONE_IN_TEN, () => project.kiln('burn-in', ...changed, ...flags), /1 flaky, 1 stable/);
    const count = `--repeat-each=${RUNS}`;
    const [plain, selected, warm, early, races] = await race(
      [
        finding(ONE_IN_TEN, () => project.playwright('--only-changed=main', '--workers=2', count), /6 failed/),
        kiln(count, '--fresh'),
        kiln(count),
        kiln(),
        finding(RACE, () => project.kiln('races', ...changed), /1 racy, 1 held/),
      ],
      rounds,
    );
    if (!plain || !selected || !warm || !early || !races) throw new Error('A contender is missing.');
    const ratio = plain.median / early.median;
    return [
      `2 of 20 browser tests edited, one now failing 1 run in 10, ${RUNS} runs, 2 workers`,
      `  playwright --only-changed --repeat-each  ${plain.text}`,
      `  kiln, selection alone                    ${selected.text}, ${(plain.median / selected.median).toFixed(2)}x`,
      `  with warm repeats                        ${warm.text}, a further ${(selected.median / warm.median).toFixed(2)}x`,
      `  with early stopping, the default         ${early.text}, a further ${(warm.median / early.median).toFixed(2)}x`,
      `  ${ratio.toFixed(2)}x as soon, ${against(ratio >= 10, '10x')}`,
      `  kiln races --changed, on a race instead  ${races.text}, ${(plain.median / races.median).toFixed(2)}x as soon`,
    ].join('\n');
  });
