// A variation as the flags of `kiln reproduce`, and back.
import { type Invocation, titleFlag } from '../burn-in/reproduce.js';
import type { TestRef } from '../results/test-ref.js';
import { shellCommand } from '../text/escape.js';
import { SLOW_REQUEST_MS } from './circumstances/late-things.js';
import type { Variation } from './log.js';
import { type Runnable, runnableOf } from './runnables.js';

export function variationCommand(
  test: TestRef,
  variation: Variation,
  suite: Runnable[],
  invocation: Invocation,
): string {
  const { after = [], beside = [], env = {}, stress, clock, seed } = variation;
  const all = testsOf(suite, test.project);
  const isAlone = ({ file, line }: TestRef): boolean =>
    line > 0 && all.filter((other) => other.file === file && other.line === line).length === 1;
  const names = (flag: string, runnables: Runnable[]): string[] =>
    runnables
      .flatMap(({ tests }) => tests.slice(-1))
      .map((other) => `--${flag}=${isAlone(other) ? placeOf(other, invocation) : other.id}`);
  return shellCommand(
    [
      ...['npx', 'kiln', 'reproduce', test.line > 0 ? placeOf(test, invocation) : invocation.pathOf(test.file)],
      ...(test.project ? [`--project=${test.project}`] : []),
      ...(isAlone(test) ? [] : [titleFlag(test)]),
      ...names('after', after),
      ...names('beside', beside),
      ...Object.entries(env).map(([name, value]) => `--worker-env=${name}=${value}`),
      ...(clock ? [`--clock=${clock}`] : []),
      ...(seed ? [`--seed=${seed.value}`, ...(seed.at ?? []).map((place) => `--seed-at=${place}`)] : []),
      ...(stress?.condition === 'cpu' ? [`--cpu-rate=${stress.rate}`] : []),
      ...(stress && 'requests' in stress ? stress.requests.map((request) => `--delay=${request}`) : []),
      ...(stress && 'requests' in stress && stress.delayMs !== SLOW_REQUEST_MS ? [`--delay-ms=${stress.delayMs}`] : []),
      ...(stress?.keepsTimeouts ? ['--keep-timeouts'] : []),
      ...(stress?.condition === 'race' && stress.late.length > 0
        ? [...stress.late.map((late) => `--late=${late}`), `--delay-ms=${stress.delayMs}`]
        : []),
      ...(stress?.condition === 'race' && stress.schedule ? [`--schedule=${stress.schedule}`] : []),
      ...invocation.flags,
    ],
    invocation.platform,
  );
}

/** The runnables that a name stands for, in this project. */
export function runnablesNamed(name: string, project: string, suite: Runnable[], invocation: Invocation): Runnable[] {
  const place = name.replaceAll('\\', '/').replace(/^\.\//, '');
  return testsOf(suite, project)
    .filter((test) => test.id === name || placeOf(test, invocation) === place)
    .flatMap((test) => runnableOf(suite, test) ?? []);
}

function placeOf({ file, line }: TestRef, { pathOf }: Invocation): string {
  return `${pathOf(file)}:${line}`;
}

function testsOf(suite: Runnable[], project: string): TestRef[] {
  return suite.flatMap(({ tests }) => tests).filter((test) => test.project === project);
}
