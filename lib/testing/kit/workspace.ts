import { cp, mkdtemp, rename, rm, writeFile } from 'node:fs/promises';
import path from 'node:path';
import type { Fixtures, TestInfo } from '@playwright/test';
import { markInUse } from '../../files/in-use.js';
import { makeKilnFolder } from '../../files/kiln-folder.js';
import { type CommandOptions, type RunningCommand, startCommand } from './command.js';
import { applyEdits, type Edits } from './edit.js';

export interface WorkspaceOptions {
  /** A folder to copy into `cwd`, relative to the config's. */
  template: string | undefined;
  /** Written into `cwd`, over the template. */
  files: Edits;
}

export interface WorkspaceFixtures {
  /** A new folder for this test. It is removed, unless the test fails. */
  cwd: string;
  /** Writes files inside `cwd`. */
  edit(edits: Edits): Promise<void>;
  /** Runs a command in `cwd`, with no shell. Whatever still runs when the test ends is stopped. */
  $(command: string | string[], options?: CommandOptions): RunningCommand;
}

export const workspaceFixtures: Fixtures<WorkspaceOptions & WorkspaceFixtures> = {
  template: [undefined, { option: true }],
  files: [{}, { option: true }],

  cwd: async ({ template, files }, use, testInfo) => {
    const { configFile, rootDir } = testInfo.config;
    const configDir = configFile ? path.dirname(configFile) : rootDir;
    // Inside the project, so that its node_modules are found. Not in test-results, which Vite's watcher ignores.
    const cwd = await mkdtemp(path.join(await makeKilnFolder(configDir, 'workspaces'), 'test-'));
    const unmark = await markInUse(cwd);
    try {
      if (template) await copyTemplate(path.resolve(configDir, template), cwd);
      await applyEdits(cwd, files);
      await use(cwd);
      if (hasFailed(testInfo)) await keep(cwd, testInfo);
    } finally {
      await rm(cwd, { recursive: true, force: true, maxRetries: 5 });
      await unmark();
    }
  },

  edit: ({ cwd }, use) => use((edits) => applyEdits(cwd, edits)),

  $: async ({ cwd }, use, testInfo) => {
    const { execa } = await import('execa');
    const started: [line: string, command: RunningCommand][] = [];
    await use((command, options = {}) => {
      // Git must not take the project's own repository for the workspace's.
      const env = { GIT_CEILING_DIRECTORIES: path.dirname(cwd), ...options.env };
      const running = startCommand(execa, command, { ...options, env, cwd: path.resolve(cwd, options.cwd ?? '.') });
      started.push([[command].flat().join(' '), running]);
      return running;
    });
    await Promise.all(started.map(([, command]) => command.stop()));
    const log = started.map(([line, command]) => `$ ${line}\n${command.output().slice(-100_000)}`).join('\n');
    if (hasFailed(testInfo) && log) await testInfo.attach('commands', { body: log });
  },
};

/** A port on 127.0.0.1 that nothing listens on. */
export async function freePort(): Promise<number> {
  return (await import('get-port')).default({ host: '127.0.0.1' });
}

export function hasFailed({ status, expectedStatus }: TestInfo): boolean {
  return status !== expectedStatus && status !== 'skipped';
}

async function copyTemplate(template: string, cwd: string): Promise<void> {
  await cp(template, cwd, { recursive: true, verbatimSymlinks: true }).catch((cause: unknown) => {
    throw new Error(`Cannot copy the template ${template}. It has to be a folder that does not hold the config.`, {
      cause,
    });
  });
}

/** Among the test's other artifacts. An attachment has to be a file, so it is a note of where the folder is. */
async function keep(cwd: string, testInfo: TestInfo): Promise<void> {
  const kept = testInfo.outputPath('workspace');
  await rename(cwd, kept).catch(() => cp(cwd, kept, { recursive: true, verbatimSymlinks: true }));
  await writeFile(`${kept}.txt`, `${kept}\n`);
  testInfo.attachments.push({ name: 'workspace', contentType: 'text/plain', path: `${kept}.txt` });
}
