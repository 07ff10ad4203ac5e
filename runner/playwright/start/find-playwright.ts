import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { KilnError } from '../../../lib/kiln-error.js';

const OLDEST_MINOR = 51;
const COMPONENT_PACKAGES = ['react', 'react17', 'vue', 'svelte'].map((name) => `@playwright/experimental-ct-${name}`);

/**
 * The command-line script of the Playwright that a config resolves. A package that the config itself imports comes first,
 * since a project may have one Playwright for its pages and another for its components.
 * @throws {KilnError} If there is none, or it is too old.
 */
export function findPlaywright(configFile: string): string {
  const imported = readFileSync(configFile, 'utf8').match(
    /(?<=(from|require\()\s*['"])(@playwright\/experimental-ct-[\w-]+|playwright(?=\/test['"]))/g,
  );
  const found = [...(imported ?? []), '@playwright/test', ...COMPONENT_PACKAGES, 'playwright']
    .map((name) => ({ name, manifest: manifestOf(name, configFile) }))
    .find(({ manifest }) => manifest);
  if (!found?.manifest) {
    const message = `@playwright/test is not installed for ${configFile}. Run: npm install --save-dev @playwright/test`;
    throw new KilnError('PLAYWRIGHT_NOT_FOUND', message);
  }
  const version = String(JSON.parse(readFileSync(found.manifest, 'utf8')).version);
  const [major = 0, minor = 0] = version.split('.').map(Number);
  if (major < 1 || (major === 1 && minor < OLDEST_MINOR)) {
    const message = `Kiln needs ${found.name} 1.${OLDEST_MINOR} or newer, and this project has ${version}. Run: npm install --save-dev ${found.name}@latest`;
    throw new KilnError('PLAYWRIGHT_TOO_OLD', message);
  }
  return path.join(path.dirname(found.manifest), 'cli.js');
}

/** A package for components leads to the `playwright` that it wraps. */
function manifestOf(name: string, from: string): string | undefined {
  const isForComponents = name.includes('experimental-ct-');
  const chain = isForComponents
    ? [name, '@playwright/experimental-ct-core', 'playwright/package.json']
    : [`${name}/package.json`];
  try {
    return chain.reduce((file, next) => createRequire(file).resolve(next), from);
  } catch {
    return undefined;
  }
}
