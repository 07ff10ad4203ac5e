// Compiles lib/ and runner/ into dist/. npm also runs this as `prepack`, and as `postprepare` in an install from git.
// `prepare` would do for both, but npm warns of it to everyone who installs the tarball.

import { chmodSync, rmSync } from 'node:fs';
import path from 'node:path';
import { root, run } from './commands.mjs';
import { describeOptions } from './describe-options.mjs';

rmSync(path.join(root, 'dist'), { recursive: true, force: true });
run(process.execPath, [path.join(root, 'node_modules/typescript/bin/tsc'), '-p', 'tsconfig.build.json']);
describeOptions();
chmodSync(path.join(root, 'dist/runner/cli/main.js'), 0o755);
