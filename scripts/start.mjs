// `npm start` shows a race in the example shop that repeats miss. `npm start -- <args>` is `kiln <args>`.
import './set-up.mjs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { root } from './commands.mjs';

/** @type {typeof import('../runner/cli/program.js')} */
const { kiln } = createRequire(import.meta.url)(path.join(root, 'dist/runner/cli/program.js'));
const args = process.argv.slice(2);

if (args.length > 0) {
  process.chdir(process.env.INIT_CWD ?? root);
  process.exitCode = (await kiln(args)).exitCode;
} else {
  process.chdir(path.join(root, 'example'));
  const test = 'tests/checkout.spec.ts:14';
  console.error(`Repeats find nothing wrong with this test of the example shop: kiln burn-in ${test}\n`);
  const burned = await kiln(['burn-in', test]);
  // On a busy machine the repeats may be lucky, and exit 1.
  process.exitCode = burned.exitCode > 1 ? burned.exitCode : await showRace(test);
}

/** @param {string} test */
async function showRace(test) {
  console.error(`\nNow with things late on purpose: kiln races ${test}\n`);
  const { exitCode, result } = await kiln(['races', test]);
  const found = exitCode === 1 && result?.tests.some((each) => 'verdict' in each && each.verdict === 'racy');
  if (found) console.log('\nThe shop has one real race and Kiln found it, so this demonstration exits 0.');
  return found ? 0 : exitCode || 1;
}
