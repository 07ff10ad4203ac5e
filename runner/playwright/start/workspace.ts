import { realpathSync, statSync } from 'node:fs';
import path from 'node:path';
import { isFile } from '../../../lib/files/paths.js';
import { KilnError } from '../../../lib/kiln-error.js';
import { secretsInEnvFiles } from '../../../lib/secrets/files.js';
import { secretsInEnvironment } from '../../../lib/secrets/find.js';
import { learn } from '../../../lib/secrets/known.js';
import { childEnvironment } from './environment.js';
import { findPlaywright } from './find-playwright.js';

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
interface Whereabouts {
  cwd?: string;
  config?: string;
  env?: NodeJS.ProcessEnv;
  playwrightArgs?: string[];
}

/** From here on, the secrets that the project has on disk and in its environment are masked. */
export function findConfigFile(options: Whereabouts): Pick<Workspace, 'cwd' | 'configFile' | 'configDir'> {
  const cwd = findFolder(path.resolve(options.cwd ?? '.'));
  const configFile = findConfig(cwd, options.config);
  const configDir = path.dirname(configFile);
  learn([...secretsInEnvironment({ ...process.env, ...options.env }), ...secretsInEnvFiles(configDir)]);
  return { cwd, configFile, configDir };
}

export function findWorkspace(options: Whereabouts): Workspace {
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
    if (statSync(folder).isDirectory()) return realpathSync.native(folder);
  } catch {
    // Reported below.
  }
  throw new KilnError('INVALID_OPTION', `\`cwd\` must be a folder, and ${folder} is not one.`);
}

function findConfig(cwd: string, config: string | undefined): string {
  const places = [config ?? '.', config?.replaceAll('\\', '/') ?? '.'].map((spelling) => path.resolve(cwd, spelling));
  const found = places.flatMap((place) => [place, ...CONFIG_NAMES.map((name) => path.join(place, name))]).find(isFile);
  // As git spells the folder: with no link on the way, and on Windows with a capital for its drive.
  if (found) return path.join(realpathSync.native(path.dirname(found)), path.basename(found));
  throw new KilnError(
    'CONFIG_NOT_FOUND',
    config === undefined
      ? `There is no playwright.config.ts (or .js, .mts, .mjs, .cts, .cjs) in ${cwd}. Start Kiln in the config's folder, or name the file with \`config\`.`
      : `There is no Playwright config at ${places[0]}. Check \`config\`, which is relative to ${cwd}.`,
  );
}
