// Gives a config its quarantine projects. Every worker loads this with the config, so it imports next to nothing.
import type { PlaywrightTestConfig, Project } from '@playwright/test';
import { neededBy } from '../dependencies.js';

export const DEFAULT_QUARANTINE_RETRIES = 3;

// What Playwright uses when the config has no template.
const SNAPSHOT_TEMPLATE =
  '{snapshotDir}/{testFileDir}/{testFileName}-snapshots/{arg}{-projectName}{-snapshotSuffix}{ext}';
const ARIA_TEMPLATE = '{snapshotDir}/{testFileDir}/{testFileName}-snapshots/{arg}{ext}';

/** The config's projects, then a twin for each that no other project needs. */
export function withTwins(config: PlaywrightTestConfig, retries: number): Project[] {
  const projects: Project[] = config.projects ?? [{}];
  const needed = neededBy(projects);
  const nameOf = (project: Project): string => project.name ?? config.name ?? '';
  const names = new Set(projects.map(nameOf));
  const own = projects.filter((project) => !needed.has(nameOf(project)) && ownerOfTwin(project) === undefined);
  // Where the name is taken, the project's tests are quarantined in place.
  return [
    ...projects,
    ...own
      .map((project) => twinOf(project, nameOf(project), config, retries))
      .filter((twin) => !names.has(nameOf(twin))),
  ];
}

/** For a twin, the name of the project that it stands in for. */
export function ownerOfTwin(project: { metadata?: Record<string, unknown> } | undefined): string | undefined {
  const owner = project?.metadata?.quarantineOf;
  return typeof owner === 'string' ? owner : undefined;
}

function twinOf(project: Project, name: string, config: PlaywrightTestConfig, retries: number): Project {
  const snapshots = project.snapshotPathTemplate ?? config.snapshotPathTemplate;
  const expect = project.expect ?? config.expect;
  const screenshots = expect?.toHaveScreenshot?.pathTemplate;
  const { webServer }: { name?: string; webServer?: object | object[] } = project;
  const twinName = name ? `${name}-quarantine` : 'quarantine';
  // The project itself comes first and starts its servers, unless only the twin is selected. One with no address cannot
  // be found and reused, so the twin has it only then.
  const isSelected = (project: string): boolean =>
    process.argv.some((arg) => arg === project || arg === `--project=${project}`);
  const servers = [webServer ?? []]
    .flat()
    .filter((server) => 'url' in server || 'port' in server || (isSelected(twinName) && !isSelected(name)));
  return {
    ...project,
    name: twinName,
    retries,
    metadata: { ...(project.metadata ?? config.metadata), quarantineOf: name },
    snapshotPathTemplate: pinProjectName(snapshots || SNAPSHOT_TEMPLATE, name),
    expect: {
      ...expect,
      ...(screenshots && {
        toHaveScreenshot: { ...expect.toHaveScreenshot, pathTemplate: pinProjectName(screenshots, name) },
      }),
      toMatchAriaSnapshot: {
        ...expect?.toMatchAriaSnapshot,
        pathTemplate: pinProjectName(expect?.toMatchAriaSnapshot?.pathTemplate || snapshots || ARIA_TEMPLATE, name),
      },
    },
    ...(webServer && Object({ webServer: reuse(servers, Array.isArray(webServer)) })),
  };
}

/** A lone server stays lone, because only then does its `port` give the project its `baseURL`. */
function reuse(servers: object[], asArray: boolean): object | undefined {
  const reused = servers.map((server) => ({ ...server, reuseExistingServer: true }));
  return asArray ? reused : reused[0];
}

/** Fills in `{projectName}` as Playwright would for the project itself: ASCII other than letters and digits becomes `-`. */
function pinProjectName(template: string, name: string): string {
  const segment = name.replace(/[^A-Za-z0-9\u0080-\uFFFF-]+/g, '-');
  return template.replace(/\{(.)?projectName\}/g, (_, prefix = '') => (segment ? `${prefix}${segment}` : ''));
}
