// The inner form of Playwright's config.

import type { FullConfig, FullProject } from '@playwright/test/reporter';
import { fieldOf } from '../../../lib/field-of.js';
import { compileDraft } from './compile-draft.js';
import { isBefore, moduleOf } from './modules.js';

export interface PrivateProject {
  id: string;
  project: FullProject & { webServer?: unknown };
  deps: PrivateProject[];
  teardown?: PrivateProject;
}

export interface PrivateConfig {
  config: FullConfig;
  configCLIOverrides: object;
  projects: PrivateProject[];
  webServers: unknown[];
  globalSetups: string[];
  globalTeardowns: string[];
  plugins: unknown[];
}

export function privateConfigOf(config: FullConfig): PrivateConfig | undefined {
  return Object.getOwnPropertySymbols(config)
    .map((symbol) => fieldOf(config, symbol))
    .find(isPrivateConfig);
}

function isPrivateConfig(value: unknown): value is PrivateConfig {
  const projects = fieldOf(value, 'projects');
  return (
    ['config', 'configCLIOverrides'].every((name) => typeof fieldOf(value, name) === 'object') &&
    ['webServers', 'globalSetups', 'globalTeardowns', 'plugins'].every((name) => Array.isArray(fieldOf(value, name))) &&
    Array.isArray(projects) &&
    projects.every((project) => typeof fieldOf(project, 'id') === 'string' && Array.isArray(fieldOf(project, 'deps')))
  );
}

/** A project's own `workers`. Up to 1.63, Playwright keeps it on the private project alone. */
export function workerLimitOf(project: FullProject | undefined, config: FullConfig): number | undefined {
  const own = privateConfigOf(config)?.projects.find((each) => each.project === project);
  const limit = fieldOf(project, 'workers') ?? fieldOf(own, 'workers');
  return typeof limit === 'number' ? limit : undefined;
}

export function webServersOf(config: FullConfig): unknown[] {
  const ofProjects = config.projects.flatMap((project) => fieldOf(project, 'webServer'));
  return [...(privateConfigOf(config)?.webServers ?? [config.webServer]), ...ofProjects];
}

export function globalHooksOf(config: FullConfig): string[] {
  const { globalSetups = [], globalTeardowns = [] } = privateConfigOf(config) ?? {};
  return [...globalSetups, ...globalTeardowns];
}

/** The tsconfig for all files, if the command line or the config names one. */
export function singleTsconfigOf(config: FullConfig): string | undefined {
  const own = privateConfigOf(config);
  const file = fieldOf(own, 'configCLIOverrides', 'tsconfig') ?? fieldOf(own, 'singleTSConfigPath');
  return typeof file === 'string' ? file : undefined;
}

export function failsOnFlakyTests(config: FullConfig): boolean {
  const own = privateConfigOf(config);
  return Boolean(
    fieldOf(config, 'failOnFlakyTests') ?? fieldOf(own, 'failOnFlakyTests') ?? fieldOf(own, 'cliFailOnFlakyTests'),
  );
}

/** Playwright's reading of the command line. Nothing if the config has no inner form that Kiln knows. */
export function overridesOf(config: FullConfig): object | undefined {
  return privateConfigOf(config)?.configCLIOverrides;
}

/** For each project, the ids of the setup projects that run before it, in their order. */
export function setupIdsOf(config: FullConfig): string[][] {
  const idsOf = ({ deps }: PrivateProject): string[] => deps.flatMap((dep) => [...idsOf(dep), dep.id]);
  return privateConfigOf(config)?.projects.map(idsOf) ?? [];
}

/** Gives these projects the same dependencies, so that they run after every setup and before every teardown. */
export function shareOnePhase(config: FullConfig, projects: (FullProject | undefined)[]): void {
  const selected = privateConfigOf(config)?.projects.filter(({ project }) => projects.includes(project)) ?? [];
  const dependencies = [...new Set(selected.flatMap(({ deps }) => deps))];
  for (const project of selected) project.deps = dependencies;
}

/** A copy of its own, with no dependencies between its projects. */
export async function loadConfig(file: string, overrides: object): Promise<FullConfig | undefined> {
  const loaded = await moduleOf('configLoader')?.loadConfigFromFile(file, overrides, true);
  compileDraft();
  return isPrivateConfig(loaded) ? loaded.config : undefined;
}

/** Runs one project's tests in these files, with none of the config's servers, global set-up or plugins. */
export async function runWithoutSetUp(config: FullConfig, project: string, location: string): Promise<unknown> {
  const own = privateConfigOf(config);
  if (!own) return undefined;
  const captureGitInfo = { commit: false, diff: false };
  Object.assign(own, { webServers: [], globalSetups: [], globalTeardowns: [], plugins: [], captureGitInfo });
  // Before 1.60 the selection is in the config, where the filters of an earlier batch would pile up.
  if (isBefore(60)) Object.assign(own, { cliArgs: [location], cliProjectFilter: [project], loadFileFilters: [] });
  for (const each of own.projects) each.project.webServer = [];
  return moduleOf('testRunner')?.runAllTestsWithConfig(own, { locations: [location], projectFilter: [project] });
}
