import { addTo } from '../../add-to.js';
import type { TestError } from '../../results/attempt.js';
import { firstLine } from '../../results/error-signature.js';
import type { Reportable } from '../../results/judged.js';
import { placeName } from '../../results/words.js';
import { unicodeEscape } from '../../text/escape.js';
import { type Finding, findingsOf } from './findings.js';

/** CI services refuse a large report whole. */
const LONGEST_TEXT = 32_000;

/** JUnit XML as Surefire writes it, with `flakyFailure` and `rerunFailure` for retries. GitLab links to `file`. */
export function toJunit(result: Reportable, pathOf = (file: string): string => file): string {
  const findings = findingsOf(result);
  const suites = new Map<string, Finding[]>();
  for (const finding of findings) {
    const name = placeName({ ...finding.test, line: 0 });
    addTo(suites, name, finding);
  }
  // A run that is not green must never read as green, whatever its tests did.
  const unexplained =
    !result.ok && result.errors.length === 0 && !findings.some(({ kind }) => kind === 'failure' || kind === 'unproved');
  const errors = unexplained
    ? [{ message: [`The run ended with status ${result.status}.`, ...(result.doubts ?? [])].join(' ') }]
    : result.errors;
  const own = errors.map(({ message }, index): Finding => {
    const title = `Error ${index + 1}`;
    return {
      test: { id: '', project: '', file: '', line: 0, title, titlePath: [title] },
      kind: 'unproved',
      text: message,
      errors: [],
      durationMs: 0,
    };
  });
  if (own.length > 0) suites.set('Kiln', own);

  const children = [...suites].flatMap(([name, cases]) =>
    element(
      'testsuite',
      { name, ...totals(cases) },
      cases.flatMap((each) => testCase(each, name, result.kind !== 'run' && result.kind !== 'fixtures', pathOf)),
    ),
  );
  return `${['<?xml version="1.0" encoding="UTF-8"?>', ...element('testsuites', { name: 'Kiln', ...totals([...findings, ...own]) }, children)].join('\n')}\n`;
}

function totals(findings: Finding[]): Record<string, string | number> {
  const count = (...kinds: Finding['kind'][]): number => findings.filter(({ kind }) => kinds.includes(kind)).length;
  const time = seconds(findings.reduce((total, { durationMs }) => total + durationMs, 0));
  return {
    tests: findings.length,
    failures: count('failure'),
    errors: count('unproved'),
    skipped: count('skip', 'excused'),
    time,
  };
}

function testCase(
  { test, kind, text, errors, durationMs, race, repair }: Finding,
  classname: string,
  hasVerdict: boolean,
  pathOf: (file: string) => string,
): string[] {
  const rerun = (name: string, error: TestError): string[] =>
    element(name, { message: firstLine(error.message), type: 'failure' }, [
      `<stackTrace>${escapeXml(traceOf(error))}</stackTrace>`,
    ]);
  const [first = { message: text }, ...later] = errors;
  const advice = race ? [...race.advice, `Reproduce: ${race.reproduce}`].join('\n') : '';
  const message = hasVerdict ? `${text}. ${firstLine(first.message)}` : firstLine(first.message);
  const children = {
    pass: [],
    olderRace: [`<system-out>${escapeXml(`${text}.\n${advice}`)}</system-out>`],
    skip: element('skipped', {}, []),
    excused: element('skipped', { message: errors.length > 0 ? `${text}: ${message}` : text }, []),
    retried: errors.flatMap((error) => rerun('flakyFailure', error)),
    failure: [
      `<failure message="${escapeXml(message)}" type="failure">${escapeXml([traceOf(first), advice].filter(Boolean).join('\n\n'))}</failure>`,
      ...later.flatMap((error) => rerun('rerunFailure', error)),
    ],
    unproved: element('error', { message: text, type: 'error' }, []),
  };
  return element(
    'testcase',
    {
      name: test.titlePath.join(' › '),
      classname,
      ...(test.file && { file: pathOf(test.file) }),
      time: seconds(durationMs),
    },
    [
      ...children[kind],
      ...(repair ? [`<system-out>${escapeXml([...repair.sentences, repair.patch].join('\n'))}</system-out>`] : []),
    ],
  );
}

function element(name: string, attributes: Record<string, string | number>, children: string[]): string[] {
  const open = [name, ...Object.entries(attributes).map(([key, value]) => `${key}="${escapeXml(String(value))}"`)].join(
    ' ',
  );
  return children.length === 0 ? [`<${open}/>`] : [`<${open}>`, ...children.map((line) => `  ${line}`), `</${name}>`];
}

/** XML has no way to write most control characters, so they are spelt out. */
function escapeXml(text: string): string {
  return shortened(text)
    .replace(/(?![\t\n\r])[\p{Cc}\p{Cs}\uFFFE\uFFFF]/gu, unicodeEscape)
    .replace(/[&<>"\t\n\r]/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** Its end stays too, since that has a stack's lines and the advice. */
function shortened(text: string): string {
  const [half, cut] = [LONGEST_TEXT / 2, text.length - LONGEST_TEXT];
  return cut > 0 ? `${text.slice(0, half)} [${cut} characters left out] ${text.slice(-half)}` : text;
}

function traceOf({ message, stack }: TestError): string {
  return stack ?? message;
}

function seconds(ms: number): string {
  return (ms / 1000).toFixed(3);
}
