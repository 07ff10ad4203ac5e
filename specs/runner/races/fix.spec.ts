// The rest of `--fix` takes longer, and is in `specs/faults/fix.spec.ts`.
import { execa } from 'execa';
import { expect, test } from 'vitest';
import { commitAll } from '../../support/project.js';
import { FIX, MENDED_SHOP, racyShop, SHOP } from '../../support/racy-shop.js';

test('a race is mended in a helper, and git takes the output of a dry run', async () => {
  const project = racyShop();
  await commitAll(project.cwd);
  const { stdout, exitCode } = await project.kiln([...FIX, '--dry-run'], { stripFinalNewline: false });
  expect(stdout).toMatch(
    /Can be mended.*shop.ts:6 now retries until it passes.*shop.ts:5 still sleeps. That may now be unneeded/s,
  );
  expect([exitCode, project.read('shop.ts')]).toEqual([1, SHOP]);
  await execa('git', ['apply'], { cwd: project.cwd, input: stdout });
  expect(project.read('shop.ts')).toBe(MENDED_SHOP);
});
