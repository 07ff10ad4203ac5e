// A pull request edits 2 tests in a file of 20, and makes one of them flaky. Each contender adds one of Kiln's savings.
import { writeFile } from 'node:fs/promises';
import path from 'node:path';
import { execa } from 'execa';
import { against, type Benchmark, race } from './measure.mjs';
import { outputOf, withProject } from './project.mjs';

const RUNS = 59;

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
    const edits = {
      3: `await expect(page.getByRole('heading')).toBeVisible();`,
      11: 'expect(repeatEachIndex % 10).not.toBe(7);',
    };
    await writeFile(path.join(project.folder, 'a.spec.ts'), specWith(edits));

    const failing = (run: () => Promise<string>, sign: RegExp) => async (): Promise<void> => {
      const said = await outputOf(run());
      if (!sign.test(said)) throw new Error(`A contender did not find the flake:\n${said}`);
    };
    const kiln = (...flags: string[]): (() => Promise<void>) =>
      failing(() => project.kiln('burn-in', '--changed=main', '--workers=2', ...flags), /1 flaky, 1 stable/);
    const count = `--repeat-each=${RUNS}`;
    const [plain, selected, warm, early] = await race(
      [
        failing(() => project.playwright('--only-changed=main', '--workers=2', count), /6 failed/),
        kiln(count, '--fresh'),
        kiln(count),
        kiln(),
      ],
      rounds,
    );
    if (!plain || !selected || !warm || !early) throw new Error('A contender is missing.');
    const ratio = plain.median / early.median;
    return [
      `2 of 20 browser tests edited, one now failing 1 run in 10, ${RUNS} runs, 2 workers`,
      `  playwright --only-changed --repeat-each  ${plain.text}`,
      `  kiln, selection alone                    ${selected.text}, ${(plain.median / selected.median).toFixed(2)}x`,
      `  with warm repeats                        ${warm.text}, a further ${(selected.median / warm.median).toFixed(2)}x`,
      `  with early stopping, the default         ${early.text}, a further ${(warm.median / early.median).toFixed(2)}x`,
      `  ${ratio.toFixed(2)}x as soon, ${against(ratio >= 10, '10x')}`,
    ].join('\n');
  });
