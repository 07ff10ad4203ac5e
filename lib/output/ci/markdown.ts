import { isBurnIn } from '../../results/burn-in-result.js';
import { firstLine } from '../../results/error-signature.js';
import type { Judged } from '../../results/judged.js';
import { isRaceSearch } from '../../results/race-result.js';
import { testName } from '../../results/words.js';
import { oneLine } from '../../text/escape.js';
import { burnInConclusion } from '../terminal/burn-in-summary.js';
import { raceConclusion } from '../terminal/race-summary.js';
import { suiteConclusion } from '../terminal/suite-summary.js';
import { PLAIN_TEXT } from '../terminal/terminal.js';
import { type Finding, findingsOf, needingAttention } from './findings.js';

/** A GitHub comment holds 65,536 characters, which is also well within a step summary's 1 MiB. */
const MAX_CHARACTERS = 60_000;
const MAX_CELL = 500;

/** For a pull-request comment or a step summary: the verdict, then what needs attention. */
export function toMarkdown(result: Judged): string {
  const [title, [headline = '', ...rest]] = isRaceSearch(result)
    ? ['races', raceConclusion(result, PLAIN_TEXT)]
    : isBurnIn(result)
      ? ['burn-in', burnInConclusion(result, PLAIN_TEXT)]
      : ['run', suiteConclusion(result, PLAIN_TEXT)];
  const findings = findingsOf(result);
  const shown = [
    ...needingAttention(findings),
    ...(title === 'run' ? [] : findings.filter(({ kind }) => kind === 'pass')),
  ];
  const head = [
    `### Kiln ${title}`,
    `**${text(headline)}**`,
    ...rest.map(text),
    ...result.errors.slice(0, 10).map(({ message }) => `**Error:** ${code(message)}`),
    ...result.notices.slice(0, 10).map((notice) => `Note: ${code(notice)}`),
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

function rowOf({ test, text: what, errors: [error], reproduce, race }: Finding): string {
  const details = [
    error && code(firstLine(error.message)),
    ...(race?.advice.map(code) ?? []),
    reproduce && `Reproduce: ${code(reproduce)}`,
    test.changed && `Selected because ${code(test.changed.reason)}`,
  ];
  return `| ${race ? code(what) : text(what)} | ${code(testName(test))} | ${details.filter(Boolean).join('<br>')} |\n`;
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
