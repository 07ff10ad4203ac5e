// Says of every changed file how far it is checked.
import { addTo } from '../add-to.js';
import { CHANGE_STATUSES, type ChangedFile, type ChangedPart } from '../results/changed-file.js';
import { plural } from '../results/words.js';
import type { Group } from './groups.js';

export interface Standing {
  /** The tests that were selected. */
  chosen: Set<string>;
  /** Of how many tests the record cannot say what they run. */
  unknown: number;
  hasRecord: boolean;
}

export function accountFor(groups: Group[], standing: Standing): ChangedFile[] {
  const byFile = new Map<string, ChangedPart[]>();
  for (const group of groups) {
    const { file, name, line, tests } = group;
    const selected = [...tests].filter((test) => standing.chosen.has(test)).length;
    const [status, summary] = tests.size > 0 ? (['run', shareOf(group, selected)] as const) : whyNone(group, standing);
    const part = { ...(name && { name }), ...(line && { line }), status, tests: tests.size, selected, summary };
    addTo(byFile, file, part);
  }
  return [...byFile].map(([file, parts]) => ({
    file,
    status: CHANGE_STATUSES.find((status) => parts.some((part) => part.status === status)) ?? 'unseen',
    parts,
  }));
}

function shareOf({ tests: { size }, name, isOfPages }: Group, selected: number): string {
  const verb = isOfPages ? (name ? 'run' : 'load') : name ? 'reach' : 'use';
  const all =
    size === 1
      ? `the 1 test that ${verb === 'reach' ? 'reaches' : `${verb}s`} it`
      : `the ${size} tests that ${verb} it`;
  if (selected === 0) return `none of ${all}, as each is quarantined or skipped`;
  return selected < size ? `${selected} of ${all}` : all;
}

function whyNone({ lack, isOfPages }: Group, { unknown, hasRecord }: Standing): [ChangedPart['status'], string] {
  const tooOld = `the record is too old for ${plural(unknown, 'test')}`;
  if (lack === 'same') return ['notRun', 'no code that runs has changed'];
  if (lack === 'unseen') return ['unseen', 'Kiln cannot see which tests use it'];
  if (lack === 'filtered') return ['notRun', 'only tests that are skipped or filtered out run it'];
  if (lack === 'notRun' && !isOfPages) return ['notRun', 'no test of this selection reaches it'];
  if (lack === 'notRun')
    return unknown > 0 ? ['tooOld', `no test is known to run it, but ${tooOld}`] : ['notRun', 'no test runs it'];
  if (!hasRecord) return ['tooOld', 'there is no coverage record to know it by'];
  if (lack === 'new') return ['tooOld', 'it is newer than the coverage record'];
  return unknown > 0
    ? ['tooOld', `no page is known to load it, but ${tooOld}`]
    : ['unseen', 'no page loads it, so it is unused or runs where Kiln cannot see'];
}
