import { firstLine } from '../../results/error-signature.js';
import type { Reportable } from '../../results/judged.js';
import { IF_OLDER, testName } from '../../results/words.js';
import { oneLine } from '../../text/escape.js';
import { burnInConclusion } from '../terminal/burn-in-summary.js';
import { changeLines } from '../terminal/changed-files.js';
import { diagnosisConclusion, reproductionConclusion } from '../terminal/diagnosis-summary.js';
import { raceConclusion } from '../terminal/race-summary.js';
import { suiteConclusion } from '../terminal/suite-summary.js';
import { PLAIN_TEXT } from '../terminal/terminal.js';
import { type Finding, findingsOf, needingAttention } from './findings.js';

/** A GitHub comment holds 65,536 characters, which is also well within a step summary's 1 MiB. */
const MAX_CHARACTERS = 60_000;
const MAX_CELL = 500;
const MAX_PLACE = 120;
const SHOWN_CHANGES = 20;

/** For a pull-request comment or a step summary: the verdict, then what needs attention. */
export function toMarkdown(result: Reportable): string {
  const [headline = '', ...rest] = conclusionOf(result);
  const findings = findingsOf(result);
  const passed = result.kind === 'run' ? [] : findings.filter(({ kind }) => kind === 'pass');
  const shown = [
    ...needingAttention(findings),
    ...passed.filter(({ repair }) => repair),
    ...passed.filter(({ repair }) => !repair),
  ];
  const head = [
    `### Kiln ${result.kind}`,
    `**${text(headline)}**`,
    ...rest.map(text),
    ...result.errors.slice(0, 10).map(({ message }) => `**Error:** ${code(message)}`),
    ...result.notices.slice(0, 10).map((notice) => `Note: ${code(notice)}`),
    ...changesOf(result),
  ].join('\n\n');
  if (shown.length === 0) return `${head}\n`;

  let table = `${head}\n\n| Result | Test | Details |\n|---|---|---|\n`;
  for (const [index, finding] of shown.entries()) {
    const row = rowOf(finding);
    if (table.length + row.length > MAX_CHARACTERS) return `${table}\n… and ${shown.length - index} more.\n`;
    table += row;
  }
  return table;
}

function changesOf({ changedFiles = [] }: Reportable): string[] {
  const lines = changeLines(changedFiles).map(
    ({ place, summary }) => `- ${code(place.slice(-MAX_PLACE))}: ${text(summary)}`,
  );
  const rest = lines.length > SHOWN_CHANGES ? [`- … and ${lines.length - SHOWN_CHANGES} more.`] : [];
  return lines.length > 0 ? ['Changed files:', [...lines.slice(0, SHOWN_CHANGES), ...rest].join('\n')] : [];
}

function conclusionOf(result: Reportable): string[] {
  if (result.kind === 'diagnose') return [diagnosisConclusion(result, PLAIN_TEXT)];
  if (result.kind === 'reproduce') return [reproductionConclusion(result, PLAIN_TEXT)];
  if (result.kind === 'races') return raceConclusion(result, PLAIN_TEXT);
  return result.kind === 'burn-in' ? burnInConclusion(result, PLAIN_TEXT) : suiteConclusion(result, PLAIN_TEXT);
}

function rowOf({ test, text: what, errors: [error], reproduce, race, repair }: Finding): string {
  const edit = repair?.patch.split('\n').filter((line) => /^[+-]/.test(line) && !line.startsWith('--- ')) ?? [];
  const details = [
    error && code(firstLine(error.message)),
    ...(edit.length > 0 ? [] : (race?.advice.map(code) ?? [])),
    ...[...(repair?.sentences ?? []), ...edit].map(code),
    reproduce && `Reproduce: ${code(reproduce)}`,
    race?.accept && `${IF_OLDER}: ${code(race.accept)}`,
    test.changed && `Selected because ${code(test.changed.reason)}`,
  ];
  return `| ${race || repair ? code(what) : text(what)} | ${code(testName(test))} | ${details.filter(Boolean).join('<br>')} |\n`;
}

/** As code, in which `@name` and `#12` notify and link to nobody. */
function code(content: string): string {
  return `<code>${text(content)}</code>`;
}

/** Entities mean nothing to Markdown, to a table or to HTML. */
function text(content: string): string {
  return [...oneLine(content)]
    .slice(0, MAX_CELL)
    .join('')
    .replace(/[&<>|`*_~[\]\\$!#]/g, (character) => `&#${character.charCodeAt(0)};`);
}
