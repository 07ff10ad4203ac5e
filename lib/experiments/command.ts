// A setup as the flags of `kiln reproduce`, and back.
import { type Invocation, titleFlag } from '../burn-in/reproduce.js';
import type { TestRef } from '../results/test-ref.js';
import { shellCommand } from '../text/escape.js';
import { SLOW_REQUEST_MS } from './circumstances/late-things.js';
import type { Setup } from './log.js';
import { type Step, stepOf } from './steps.js';

export function setupCommand(test: TestRef, setup: Setup, suite: Step[], invocation: Invocation): string {
  const { after = [], beside = [], env = {}, stress, clock, seed } = setup;
  const all = testsOf(suite, test.project);
  const isAlone = ({ file, line }: TestRef): boolean =>
    line > 0 && all.filter((other) => other.file === file && other.line === line).length === 1;
  const names = (flag: string, steps: Step[]): string[] =>
    steps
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
      ...(stress?.condition === 'race'
        ? [...stress.late.map((late) => `--late=${late}`), `--delay-ms=${stress.delayMs}`]
        : []),
      ...(stress?.condition === 'race' && stress.schedule ? [`--schedule=${stress.schedule}`] : []),
      ...invocation.flags,
    ],
    invocation.platform,
  );
}

/** The steps that a name stands for, in this project. */
export function stepsNamed(name: string, project: string, suite: Step[], invocation: Invocation): Step[] {
  const place = name.replaceAll('\\', '/').replace(/^\.\//, '');
  return testsOf(suite, project)
    .filter((test) => test.id === name || placeOf(test, invocation) === place)
    .flatMap((test) => stepOf(suite, test) ?? []);
}

function placeOf({ file, line }: TestRef, { pathOf }: Invocation): string {
  return `${pathOf(file)}:${line}`;
}

function testsOf(suite: Step[], project: string): TestRef[] {
  return suite.flatMap(({ tests }) => tests).filter((test) => test.project === project);
}
