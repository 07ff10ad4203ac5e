// Time and the host's memory as suites grow, and what many calls leave behind.
import { execaNode } from 'execa';
import { against, type Benchmark, megabytesIn, REPORT_MEMORY } from './measure.mjs';
import { kilnScript, specOf, withProject } from './project.mjs';

const TESTS_PER_FILE = 50;
const REPEATS = 10;
const CALLS = 100;

/** One run of each, whatever is asked. Empty tests leave nothing but overhead to measure. */
export const scaleBenchmark: Benchmark = async () => {
  const lines: string[] = [];
  for (const args of [['run'], ['burn-in', `--repeat-each=${REPEATS}`]]) {
    const [small, large] = [await measure(1000, args), await measure(10_000, args)];
    const ratio = large.seconds / small.seconds;
    lines.push(
      `  kiln ${args.join(' ')}: ${small.text}; ${large.text}`,
      `    ten times the work takes ${ratio.toFixed(1)}x the time, ${against(ratio <= 10, 'linear')}; ${against(large.megabytes < 250, '250 MB')}`,
    );
  }
  return ['empty tests, 2 workers', ...lines].join('\n');
};

function measure(tests: number, args: string[]): Promise<{ seconds: number; megabytes: number; text: string }> {
  const files = Array.from({ length: tests / TESTS_PER_FILE }, (_, n) => [
    `${n}.spec.ts`,
    specOf('() => {}', TESTS_PER_FILE),
  ]);
  return withProject(Object.fromEntries(files), async ({ folder }) => {
    const { stdout, stderr, durationMs } = await execaNode(kilnScript, [...args, '--workers=2', '--json'], {
      cwd: folder,
      nodeOptions: REPORT_MEMORY,
    });
    if (JSON.parse(stdout).tests.length !== tests) throw new Error('Kiln missed tests.');
    const [seconds, megabytes] = [durationMs / 1000, megabytesIn(stderr)];
    return { seconds, megabytes, text: `${tests} tests in ${seconds.toFixed(1)} s and ${megabytes} MB` };
  });
}

const HOST = `
const { runSuite } = require('playwright-kiln');
const state = async () => {
  await new Promise((resolve) => setTimeout(resolve, 500));
  gc();
  const code = require('v8').getHeapCodeStatistics();
  const listeners = [process, process.stdout, process.stderr].flatMap((emitter) => emitter.eventNames().flatMap((name) => emitter.listeners(name)));
  return [process.getActiveResourcesInfo().length, listeners.length, require('events').getEventListeners(signal, 'abort').length, process.memoryUsage().heapUsed, code.code_and_metadata_size + code.bytecode_and_metadata_size];
};
const { signal } = new AbortController();
const calls = async (count) => {
  for (let n = 0; n < count; n++) if (!(await runSuite({ signal })).ok) throw new Error('A run failed.');
};
calls(10).then(async () => {
  const before = await state();
  await calls(${CALLS - 10});
  console.log(JSON.stringify((await state()).map((value, index) => value - before[index])));
});`;

export const leaksBenchmark: Benchmark = () =>
  withProject(
    { 'a.spec.ts': specOf('() => {}', 1), 'playwright.config.ts': 'export default {};', 'host.js': HOST },
    async ({ folder }) => {
      const { stdout } = await execaNode('host.js', { cwd: folder, nodeOptions: ['--expose-gc'] });
      const [handles, listeners, onSignal, bytes = 0, code = 0]: number[] = JSON.parse(stdout);
      return `from the 10th to the ${CALLS}th runSuite() in one process: ${handles} more handles, ${listeners} more listeners, ${onSignal} more on the signal, ${Math.round(bytes / 1024)} kB more heap, of which ${Math.round(code / 1024)} kB is compiled code`;
    },
  );
