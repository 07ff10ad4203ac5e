// Kiln's package, made as for a release.
import { cpSync } from 'node:fs';
import path from 'node:path';
import { execa } from 'execa';
import { commitAll, makeFolder, root } from './project.js';

// `npm test` exports its own settings, among them the checkout as the place to install into.
export const env = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^npm_(config_(local_)?prefix|package_|lifecycle_)/.test(name)),
);

/** The working tree as a repository of its own, with no `dist/` and no `node_modules/`. */
export async function snapshot() {
  const cwd = makeFolder('kiln-source-');
  const { stdout } = await execa('git', ['ls-files', '-z', '--cached', '--others', '--exclude-standard'], {
    cwd: root,
  });
  const deleted = (await execa('git', ['ls-files', '-z', '--deleted'], { cwd: root })).stdout.split('\0');
  for (const file of stdout.split('\0').filter((name) => name && !deleted.includes(name)))
    cpSync(path.join(root, file), path.join(cwd, file));
  await commitAll(cwd);
  return cwd;
}

let packed;
export const tarball = () => {
  packed ??= pack();
  return packed;
};

async function pack() {
  const cwd = await snapshot();
  await execa('npm', ['ci', '--prefer-offline', '--ignore-scripts', '--no-audit'], { cwd, env, extendEnv: false });
  const { stdout } = await execa('npm', ['pack', '--silent'], { cwd, env, extendEnv: false });
  return path.join(cwd, stdout.trim());
}
