import type { TestError } from '../../results/attempt.js';
import type {
  Cause,
  DiagnosedTest,
  DiagnosisResult,
  Experiment,
  ReproductionResult,
} from '../../results/diagnosis-result.js';
import { firstLine } from '../../results/error-signature.js';
import type { TestRef } from '../../results/test-ref.js';
import { duration, plural, testName } from '../../results/words.js';
import { oneLine } from '../../text/escape.js';
import { failureGroup } from './burn-in-summary.js';
import { firstOf, indent, joinBlocks, runErrorBlocks, statusWord, type Terminal } from './terminal.js';

export const CAUSE_WORDS: Record<Cause, string> = {
  order: 'Order',
  parallelism: 'Parallelism',
  race: 'Race',
  cpu: 'CPU',
  slow: 'Slow',
  environment: 'Environment',
  clock: 'Clock',
  coldStart: 'Cold start',
  random: 'Random',
  broken: 'Broken',
  notReproduced: 'Not reproduced',
  inconclusive: 'Inconclusive',
};

export function diagnosisSummary(result: DiagnosisResult, terminal: Terminal): string {
  return joinBlocks([
    ...runErrorBlocks(result, terminal),
    ...result.tests.map((test) => describe(test, terminal)),
    result.status === 'error' && result.tests.length === 0 ? [] : [diagnosisConclusion(result, terminal)],
  ]);
}

export function diagnosisConclusion(result: DiagnosisResult, terminal: Terminal): string {
  const diagnosed = `${plural(result.tests.length, 'test')} diagnosed in ${duration(result.durationMs)}.`;
  // That a test fails is what was known before. So "Failed" says nothing, and "Passed" says too much.
  if (result.status === 'failed') return diagnosed;
  if (result.status === 'passed') return `${diagnosed} No failure was reproduced.`;
  return `${statusWord(result, terminal)}: ${diagnosed}`;
}

export function reproductionSummary(result: ReproductionResult, terminal: Terminal): string {
  const { colors } = terminal;
  return joinBlocks([
    ...runErrorBlocks(result, terminal),
    ...result.tests.map((test) => [
      `${test.failures > 0 ? colors.red(`Failed on run ${test.runs}`) : `Passed ${plural(test.runs, 'run')}`}: ${testName(test)}`,
      ...indent(test.failureGroups.flatMap((group) => failureGroup(group, terminal))),
    ]),
    [reproductionConclusion(result, terminal)],
  ]);
}

export function reproductionConclusion(result: ReproductionResult, terminal: Terminal): string {
  return `${statusWord(result, terminal)} in ${duration(result.durationMs)}.`;
}

/** The other tests that a diagnosis names. */
export function othersOf({ polluters, needs, neighbours }: DiagnosedTest): TestRef[] {
  return polluters ?? needs ?? neighbours ?? [];
}

export function judgementOf({ phase, pValue, significant }: Experiment): string {
  if (pValue === undefined) return phase;
  return `${significant ? 'confirmed' : 'not confirmed'}, p ${pValue < 0.0001 ? '< 0.0001' : `= ${Number(pValue.toPrecision(2))}`}`;
}

export function errorLine({ message, location }: TestError): string {
  return oneLine(`${location ? `${location.file}:${location.line}  ` : ''}${firstLine(message)}`);
}

function describe(test: DiagnosedTest, terminal: Terminal): string[] {
  const { colors } = terminal;
  const share = ({ failures, runs }: DiagnosedTest['control']): string => `${failures}/${runs}`.padStart(7);
  const rows = test.experiments.map((experiment) => {
    const row = `${share(experiment)}  ${share(experiment.control)}  ${oneLine(experiment.name)} (${judgementOf(experiment)})`;
    return experiment.significant ? colors.bold(row) : colors.dim(row);
  });
  const color = test.cause === 'notReproduced' ? colors.green : colors.yellow;
  return [
    `${color(colors.bold(CAUSE_WORDS[test.cause]))} ${colors.bold(testName(test))}`,
    ...indent([
      ...(test.reported ? [colors.dim(`Reported: ${errorLine(test.reported)}`)] : []),
      oneLine(test.summary),
      ...firstOf(othersOf(test), 10, (other) => [`  ${testName(other)}`]),
      ...(rows.length > 0 ? ['', colors.dim(' Failed    Alone  Experiment'), ...rows] : []),
      ...test.failureGroups.slice(0, 1).flatMap((group) => ['', ...failureGroup(group, terminal)]),
      ...(test.advice.length > 0 ? ['', ...test.advice] : []),
      ...(test.reproduce ? ['', `Reproduce: ${colors.cyan(oneLine(test.reproduce))}`] : []),
      ...(test.otherCauses ?? []).flatMap(({ summary, error, reproduce }) => [
        '',
        `Not the reported failure: ${oneLine(summary)}`,
        ...indent([errorLine(error), `Reproduce: ${colors.cyan(oneLine(reproduce))}`]),
      ]),
    ]),
  ];
}
