// `npm start` burns in the example shop. `npm start -- <args>` is `kiln <args>`.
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
  console.error('Burning in the example shop: kiln burn-in\n');
  const { exitCode, result } = await kiln(['burn-in']);
  const verdicts = result?.tests.map((test) => ('verdict' in test ? test.verdict : undefined)) ?? [];
  const found = exitCode === 1 && verdicts.includes('flaky') && !verdicts.includes('broken');
  if (found) console.log('\nThe shop has one real race and Kiln found it, so this demonstration exits 0.');
  process.exitCode = found ? 0 : exitCode;
}
