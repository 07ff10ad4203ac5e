import { QUARANTINE_FILE, type QuarantineEntry, type QuarantineTest } from '../../quarantine/list.js';
import type { Result } from '../../results/result.js';
import { testName } from '../../results/words.js';
import { oneLine } from '../../text/escape.js';
import { indent, joinBlocks, runErrorBlocks, type Terminal } from './terminal.js';

const HEADINGS: Record<QuarantineTest['state'], string> = {
  added: 'Added',
  updated: 'Updated',
  removed: 'Removed',
  released: 'Released',
  heldBack: 'Not added',
  gone: 'Gone or renamed',
  expired: 'Expired, and blocking again',
  quarantined: 'In quarantine',
};

/** `ifNone` is what to say when there is no test to show. */
export function quarantineSummary(
  result: Result<QuarantineTest> & { dryRun: boolean },
  ifNone: string,
  terminal: Terminal,
): string {
  const { colors } = terminal;
  const sections = Object.entries(HEADINGS).map(([state, heading]) => {
    const tests = result.tests.filter((test) => test.state === state);
    const lines = tests.flatMap((test) => {
      const details = [test.entry && describeEntry(test.entry), test.note ?? test.entry?.evidence];
      return [testName(test), ...indent(details.flatMap((line) => (line ? [colors.dim(oneLine(line))] : [])))];
    });
    return tests.length === 0 ? [] : [`${colors.bold(heading)} (${tests.length})`, ...indent(lines)];
  });
  const changed = result.tests.some(({ state }) => ['added', 'updated', 'removed', 'released'].includes(state));
  const ending = result.dryRun
    ? `This was a dry run: ${QUARANTINE_FILE} is unchanged.`
    : `Commit ${QUARANTINE_FILE} to share the change.`;
  return joinBlocks([
    ...runErrorBlocks(result, terminal),
    ...sections,
    changed ? [ending] : [],
    result.tests.length === 0 && result.ok ? [ifNone] : [],
    result.status === 'interrupted' ? [`Interrupted: ${QUARANTINE_FILE} is unchanged.`] : [],
  ]);
}

function describeEntry({ reason, date, owner, ticket, expires }: QuarantineEntry): string {
  const facts = [`since ${date}`, expires && `until ${expires}`, owner && `owner ${owner}`, ticket];
  return `${reason} (${facts.filter(Boolean).join(', ')})`;
}
