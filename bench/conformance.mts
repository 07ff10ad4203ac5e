// Kiln's script changes nothing but time, and names the user's line: on the platform's own APIs, and on real frameworks.
import { cp, readFile, writeFile } from 'node:fs/promises';
import path from 'node:path';
import { execa } from 'execa';
import getPort from 'get-port';
import { FAMILIES } from '../lib/stress/thing.js';
import type { RaceResult, RaceTest, ReproductionResult } from '../runner/index.js';
import { against, type Benchmark } from './measure.mjs';
import { browserPath, kilnScript, outputOf, type Project, root, withProject } from './project.mjs';

const folder = path.join(root, 'bench/conformance');
const DELAYS_MS = [20, 300];

const vite = (app: string): Serving[] => [
  { name: `${app}, Vite's dev server`, serve: `vite ${app} -c vite.config.js --host 127.0.0.1` },
  { name: `${app}, Vite's build`, build: `vite build ${app} -c vite.config.js`, serve: preview(app) },
];
const next = (bundler: string): Serving[] => [
  { name: `Next.js, dev server with ${bundler}`, serve: `next dev --${bundler} --hostname 127.0.0.1` },
  {
    name: `Next.js, build with ${bundler}`,
    build: `next build --${bundler}`,
    serve: 'next start --hostname 127.0.0.1',
  },
];
const preview = (app: string): string => `vite preview ${app} --host 127.0.0.1`;

interface Serving {
  name: string;
  build?: string;
  serve: string;
}

const SERVINGS: Serving[] = [
  ...['react', 'vue', 'msw'].flatMap(vite),
  { name: 'angular, `ng serve`', serve: 'ng serve --host 127.0.0.1' },
  { name: 'angular, `ng build`', build: 'ng build', serve: preview('angular') },
  ...['turbopack', 'webpack'].flatMap(next),
];

async function platform(): Promise<string> {
  const files = {
    'promises.spec.ts': await readFile(path.join(folder, 'promises.spec.ts'), 'utf8'),
    'server.js': await readFile(path.join(root, 'bench/race-corpus/server.js'), 'utf8'),
  };
  return withProject(files, async (project) => {
    // It rejects unless they are the platform's promises.
    await project.playwright();
    const searched: RaceResult = JSON.parse(await outputOf(project.kiln('races', '--json', '--no-history')));
    const faults = searched.tests.filter(({ verdict }) => verdict !== 'held').map(describe);
    const everyKind = Object.values(FAMILIES).flatMap((kinds) => kinds.map((kind) => `--late=${kind}`));
    for (const delayMs of DELAYS_MS) {
      const args = ['reproduce', 'promises', ...everyKind, `--delay-ms=${delayMs}`, '--repeat-each=1', '--json'];
      const { tests, errors }: ReproductionResult = JSON.parse(await outputOf(project.kiln(...args)));
      const failed = tests.filter(({ runs, failures }) => runs === 0 || failures > 0);
      faults.push(...errors.map(({ message }) => `    ${message}`));
      faults.push(...failed.map(({ title }) => `    ${title}: fails with everything ${delayMs} ms late`));
    }
    const lead = `${searched.tests.length} pages of promises, searched, and with every kind ${DELAYS_MS.join(' and ')} ms late at once`;
    return [`${lead}: ${faults.length} faults, ${against(faults.length === 0, 'none')}`, ...faults].join('\n');
  });
}

async function applications(): Promise<string> {
  const files = { 'apps.spec.ts': await readFile(path.join(folder, 'apps.spec.ts'), 'utf8') };
  return withProject(files, async (project) => {
    const cwd = path.join(project.folder, 'apps');
    await cp(path.join(folder, 'apps'), cwd, { recursive: true });
    await execa('npm', ['install', '--ignore-scripts', '--no-audit', '--no-fund'], { cwd });
    await cp(
      path.join(cwd, 'node_modules/msw/lib/mockServiceWorker.js'),
      path.join(cwd, 'public/mockServiceWorker.js'),
    );
    const lines = ['3 sound tests and a planted race on each'];
    for (const serving of SERVINGS.filter(({ name }) => name.includes(process.env.BENCH_APP ?? ''))) {
      lines.push(await judge(serving.name, await search(project, serving), project.folder));
      console.error(lines.at(-1));
    }
    return lines.join('\n');
  });
}

async function search(project: Project, { build, serve }: Serving): Promise<RaceResult> {
  const cwd = path.join(project.folder, 'apps');
  const env = { NEXT_TELEMETRY_DISABLED: '1' };
  if (build) await execa('npx', build.split(' '), { cwd, env });
  const url = `http://127.0.0.1:${await getPort()}`;
  const config = {
    fullyParallel: true,
    testMatch: 'apps.spec.ts',
    use: { baseURL: url, launchOptions: { executablePath: browserPath() } },
    webServer: { command: `npx ${serve} --port ${new URL(url).port}`, url, cwd, env, timeout: 180_000 },
  };
  await writeFile(path.join(project.folder, 'playwright.config.ts'), `export default ${JSON.stringify(config)};`);
  return JSON.parse(await outputOf(project.run(kilnScript, ['races', '--json', '--no-history', '--workers=2'])));
}

/** The planted line is read from the file and line that the race names. */
async function judge(name: string, { tests, errors }: RaceResult, configDir: string): Promise<string> {
  const isRacy = ({ title }: RaceTest): boolean => title.includes('after a sleep');
  const { file = '', line = 0 } = tests.find(isRacy)?.races.find(({ kind }) => kind === 'timer')?.late ?? {};
  const source = await readFile(path.join(configDir, file), 'utf8').catch(() => '');
  const isNamed = Boolean(source.split('\n')[line - 1]?.includes('PLANTED'));
  const faults = tests.filter((test) => (isRacy(test) ? !isNamed : test.verdict !== 'held'));
  return [
    `  ${name}: ${file}:${line}, ${against(isNamed && faults.length === 0, 'the planted line, and the rest held')}`,
    ...errors.map(({ message }) => `    ${message}`),
    ...faults.map(describe),
  ].join('\n');
}

function describe({ title, verdict, summary, races, failureGroups }: RaceTest): string {
  const why = races.map((race) => race.summary).join(' ') || summary;
  return `    ${title}: ${verdict}. ${why} ${failureGroups[0]?.error.message ?? ''}`;
}

export const conformanceBenchmarks: Record<string, Benchmark> = {
  'conformance-platform': platform,
  'conformance-apps': applications,
};
