// How soon each race of the corpus first fails under `kiln races`, and which fail at all in ten times as much repeating.
import { createRequire } from 'node:module';
import { median } from '../lib/statistics/median.js';
import type { Benchmark } from './measure.mjs';
import { kilnEntry, outputOf, type Project, withProject } from './project.mjs';
import { CORPUS } from './races.mjs';

const WORKERS = 2;
const TIMES_AS_LONG = 10;

/** It prints a line for each attempt that passed or failed, with the time since Playwright was started. */
const REPORTER = `module.exports = class {
  onTestEnd({ title }, { status }) {
    if (!['skipped', 'interrupted'].includes(status)) console.log(JSON.stringify([title, status, performance.now()]));
  }
};`;

/** One round, whatever is asked: the corpus is the sample. */
export const exposureBenchmark: Benchmark = () =>
  withProject({ ...CORPUS, 'reporter.cjs': REPORTER }, async (project) => {
    const { titles, exposedMs } = await expose(project);
    const times = [...exposedMs.values()];
    const givenMs = Math.round((TIMES_AS_LONG * times.reduce((total, ms) => total + ms, 0)) / WORKERS);
    const { runs, failedAtMs } = await repeat(project, givenMs);
    const seconds = (ms: number | undefined): string => (ms === undefined ? 'never' : `${(ms / 1000).toFixed(1)} s`);
    return [
      `${titles.length} races, ${WORKERS} workers`,
      ...titles.map(
        (title) => `    ${seconds(exposedMs.get(title))} against ${seconds(failedAtMs.get(title))}: ${title}`,
      ),
      `  kiln races exposed ${times.length}, each in ${seconds(median(times))} [${seconds(Math.min(...times))} to ${seconds(Math.max(...times))}] of one worker`,
      `  playwright --repeat-each exposed ${failedAtMs.size}, in ${runs} runs and ${seconds(givenMs)} of both`,
    ].join('\n');
  });

/** Tests take turns, so a race's time is the sum of its own runs. Each counts from its lane's last, to include the start of a worker. */
async function expose({ folder }: Project): Promise<{ titles: string[]; exposedMs: Map<string, number> }> {
  const { findRaces }: typeof import('../runner/index.js') = createRequire(import.meta.url)(kilnEntry);
  const start = performance.now();
  const [lastEndOfLane, spentMs] = [new Map<number, number>(), new Map<string, number>()];
  const exposedMs = new Map<string, number>();
  const { tests } = await findRaces({
    cwd: folder,
    grep: '@racy',
    workers: WORKERS,
    history: false,
    onEvent: (event) => {
      if (event.type !== 'attemptEnd' || event.attempt.status === 'skipped') return;
      const [{ title }, { parallelIndex, status }, now] = [event.test, event.attempt, performance.now()];
      const ms = (spentMs.get(title) ?? 0) + now - (lastEndOfLane.get(parallelIndex) ?? start);
      spentMs.set(title, ms);
      lastEndOfLane.set(parallelIndex, now);
      if (status !== 'passed' && !exposedMs.has(title)) exposedMs.set(title, ms);
    },
  });
  return { titles: tests.map(({ title }) => title), exposedMs };
}

/** All races in one run, so that they share the starts of workers. */
async function repeat(project: Project, ms: number): Promise<{ runs: number; failedAtMs: Map<string, number> }> {
  const flags = [`--workers=${WORKERS}`, '--repeat-each=300', `--global-timeout=${ms}`, '--reporter=./reporter.cjs'];
  const lines = (await outputOf(project.playwright('--grep=@racy', ...flags))).split('\n');
  const attempts: [string, string, number][] = lines.flatMap((line) => (line[0] === '[' ? [JSON.parse(line)] : []));
  const failures = attempts.filter(([, status]) => status !== 'passed').reverse();
  return { runs: attempts.length, failedAtMs: new Map(failures.map(([title, , atMs]) => [title, atMs])) };
}
