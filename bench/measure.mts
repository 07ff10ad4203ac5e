import { median } from '../lib/statistics/median.js';

/** Resolves to its report. */
export type Benchmark = (rounds: number) => Promise<string>;

export interface Timing {
  median: number;
  text: string;
}

/** Times the contenders in turn, each round starting with the next, so that a drifting machine favours none. */
export async function race(contenders: (() => Promise<unknown>)[], rounds: number): Promise<Timing[]> {
  const samples = contenders.map((): number[] => []);
  for (let round = 0; round < rounds; round++) {
    for (let turn = 0; turn < contenders.length; turn++) {
      const index = (round + turn) % contenders.length;
      const start = performance.now();
      await contenders[index]?.();
      samples[index]?.push(performance.now() - start);
    }
  }
  return samples.map((times) => {
    return {
      median: median(times),
      text: `${seconds(median(times))} s [${seconds(Math.min(...times))} to ${seconds(Math.max(...times))}]`,
    };
  });
}

export function against(met: boolean, target: string): string {
  return `target ${target}: ${met ? 'met' : 'MISSED'}`;
}

function seconds(ms: number): string {
  return (ms / 1000).toFixed(2);
}

/** Options for Node, with which a process ends its stderr with its peak memory. */
export const REPORT_MEMORY = [
  '--import',
  `data:text/javascript,process.on('exit', () => console.error('', process.resourceUsage().maxRSS))`,
];

export function megabytesIn(stderr: string): number {
  return Math.round(Number(stderr.split(/\s/).at(-1)) / 1024);
}
