// npm run bench [-- --rounds 3] [names...]

import { cpus } from 'node:os';
import { parseArgs } from 'node:util';
import { affectedBenchmark } from './affected.mjs';
import { bagsBenchmark } from './bags.mjs';
import { burnInBenchmarks } from './burn-in.mjs';
import { conformanceBenchmarks } from './conformance.mjs';
import { diagnosisBenchmark, soundDiagnosisBenchmark, stressBenchmark } from './diagnosis.mjs';
import { exposureBenchmark } from './exposure.mjs';
import { flakyBenchmark } from './flaky.mjs';
import { fromReportBenchmark } from './from-report.mjs';
import { largeScriptBenchmark } from './large-script.mjs';
import type { Benchmark } from './measure.mjs';
import { helpBenchmark, overheadBenchmark, runBenchmark } from './overhead.mjs';
import { playwrightVersion } from './project.mjs';
import { pullRequestBenchmark } from './pull-request.mjs';
import { raceBenchmarks } from './races.mjs';
import { repairBenchmarks } from './repairs.mjs';
import { reportBenchmark } from './report.mjs';
import { leaksBenchmark, scaleBenchmark } from './scale.mjs';
import { shardsBenchmark } from './shards.mjs';

const benchmarks: Record<string, Benchmark> = {
  ...burnInBenchmarks,
  overhead: overheadBenchmark,
  run: runBenchmark,
  flaky: flakyBenchmark,
  bags: bagsBenchmark,
  help: helpBenchmark,
  scale: scaleBenchmark,
  leaks: leaksBenchmark,
  ...raceBenchmarks,
  ...conformanceBenchmarks,
  ...repairBenchmarks,
  diagnosis: diagnosisBenchmark,
  'diagnosis-sound': soundDiagnosisBenchmark,
  'from-report': fromReportBenchmark,
  stress: stressBenchmark,
  report: reportBenchmark,
  shards: shardsBenchmark,
  'pull-request': pullRequestBenchmark,
  affected: affectedBenchmark,
  'large-script': largeScriptBenchmark,
  exposure: exposureBenchmark,
};

const { values, positionals } = parseArgs({
  options: { rounds: { type: 'string', default: '3' } },
  allowPositionals: true,
});
const rounds = Number(values.rounds);
const names = positionals.length > 0 ? positionals : Object.keys(benchmarks);
if (!Number.isInteger(rounds) || rounds < 1 || names.some((name) => !Object.hasOwn(benchmarks, name))) {
  console.error(`Usage: npm run bench -- [--rounds 3] [${Object.keys(benchmarks).join('] [')}]`);
  process.exit(2);
}

console.log(`${cpus().length} x ${cpus()[0]?.model}, Node ${process.versions.node}, Playwright ${playwrightVersion}`);
console.log('Medians, with the range in brackets. The contenders take turns.\n');
for (const name of names) console.log(`${name}: ${await benchmarks[name]?.(rounds)}\n`);
