import type { Judged } from '../../results/judged.js';
import { oneLine } from '../../text/escape.js';
import { findingsOf, needingAttention } from './findings.js';

/** GitHub shows this many errors, and this many warnings, of one step. */
const MAX_OF_A_LEVEL = 10;
const MAX_MESSAGE = 2000;

/** Workflow commands for GitHub Actions. `pathOf` turns a test's `file` into a path from the repository's root. */
export function toAnnotations(result: Judged, pathOf: (file: string) => string): string[] {
  const levels: Record<'error' | 'warning', string[]> = {
    error: [...result.errors.map(({ message }) => message), ...(result.doubts ?? [])].map((message) =>
      command('error', { title: 'Kiln' }, message),
    ),
    warning: [],
  };
  for (const { test, kind, text, errors, reproduce, race } of needingAttention(findingsOf(result))) {
    const level = kind === 'failure' || kind === 'unproved' ? 'error' : 'warning';
    const title = [...(test.project ? [`[${test.project}]`] : []), ...test.titlePath].join(' › ');
    const message = [
      text,
      errors[0]?.message.slice(0, MAX_MESSAGE),
      race?.advice.join('\n'),
      reproduce && `Reproduce: ${reproduce}`,
    ]
      .filter(Boolean)
      .join('\n\n');
    const { file = test.file, line = test.line } = race?.failed ?? {};
    levels[level].push(
      command(
        level,
        { file: pathOf(file), line: String(Math.max(1, line)), title: oneLine(title).slice(0, 200) },
        message,
      ),
    );
  }
  return Object.entries(levels).flatMap(([level, all]) =>
    all.length <= MAX_OF_A_LEVEL
      ? all
      : [
          ...all.slice(0, MAX_OF_A_LEVEL - 1),
          command(level, { title: 'Kiln' }, `${all.length - MAX_OF_A_LEVEL + 1} more are in the step summary.`),
        ],
  );
}

function command(level: string, properties: Record<string, string>, message: string): string {
  const pairs = Object.entries(properties).map(
    ([name, value]) => `${name}=${value.replace(/[%\r\n:,]/g, encodeURIComponent)}`,
  );
  return `::${level} ${pairs.join(',')}::${message.split(/\r?\n/).map(oneLine).join('\n').replace(/[%\n]/g, encodeURIComponent)}`;
}
