import { readFileSync, realpathSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { isFile } from '../../../lib/files/paths.js';
import { KilnError } from '../../../lib/kiln-error.js';
import { childEnvironment } from './environment.js';

const OLDEST_MINOR = 63;
/** In Playwright's order. */
const CONFIG_NAMES = ['ts', 'js', 'mts', 'mjs', 'cts', 'cjs'].map((extension) => `playwright.config.${extension}`);

/** The user's project, as Playwright is to be started in it. */
export interface Workspace {
  cwd: string;
  configFile: string;
  /** Kiln's own files lie here, and the paths in results start here. */
  configDir: string;
  /** The command-line script of the Playwright that the config itself resolves. */
  cli: string;
  env: Record<string, string>;
  /** A `--` among the arguments for Playwright, and all after it. They have to stay last. */
  ownArguments: string[];
}

/** Where a caller says that it is. */
interface Place {
  cwd?: string;
  config?: string;
  env?: NodeJS.ProcessEnv;
  playwrightArgs?: string[];
}

export function findConfigFile(options: Place): Pick<Workspace, 'cwd' | 'configFile' | 'configDir'> {
  const cwd = findFolder(path.resolve(options.cwd ?? '.'));
  const configFile = findConfig(cwd, options.config);
  return { cwd, configFile, configDir: path.dirname(configFile) };
}

export function findWorkspace(options: Place): Workspace {
  const found = findConfigFile(options);
  const { playwrightArgs = [] } = options;
  const ownArguments = playwrightArgs.includes('--') ? playwrightArgs.slice(playwrightArgs.indexOf('--')) : [];
  return {
    ...found,
    ownArguments,
    cli: findPlaywright(found.configFile),
    env: childEnvironment(process.env, options.env),
  };
}

function findFolder(folder: string): string {
  try {
    if (statSync(folder).isDirectory()) return realpathSync(folder);
  } catch {
    // Reported below.
  }
  throw new KilnError('INVALID_OPTION', `\`cwd\` must be a folder, and ${folder} is not one.`);
}

function findConfig(cwd: string, config: string | undefined): string {
  const places = [config ?? '.', config?.replaceAll('\\', '/') ?? '.'].map((spelling) => path.resolve(cwd, spelling));
  const found = places.flatMap((place) => [place, ...CONFIG_NAMES.map((name) => path.join(place, name))]).find(isFile);
  if (found) return found;
  throw new KilnError(
    'CONFIG_NOT_FOUND',
    config === undefined
      ? `There is no playwright.config.ts (or .js, .mts, .mjs, .cts, .cjs) in ${cwd}. Start Kiln in the config's folder, or name the file with \`config\`.`
      : `There is no Playwright config at ${places[0]}. Check \`config\`, which is relative to ${cwd}.`,
  );
}

function findPlaywright(configFile: string): string {
  let manifest: string;
  try {
    manifest = createRequire(configFile).resolve('@playwright/test/package.json');
  } catch (cause) {
    const message = `@playwright/test is not installed for ${configFile}. Run: npm install --save-dev @playwright/test`;
    throw new KilnError('PLAYWRIGHT_NOT_FOUND', message, { cause });
  }
  const version = String(JSON.parse(readFileSync(manifest, 'utf8')).version);
  const [major = 0, minor = 0] = version.split('.').map(Number);
  if (major < 1 || (major === 1 && minor < OLDEST_MINOR)) {
    const message = `Kiln needs @playwright/test 1.${OLDEST_MINOR} or newer, and this project has ${version}. Run: npm install --save-dev @playwright/test@latest`;
    throw new KilnError('PLAYWRIGHT_TOO_OLD', message);
  }
  return path.join(path.dirname(manifest), 'cli.js');
}
