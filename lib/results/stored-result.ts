// A result that an earlier release has stored, in today's form.
import { fieldOf } from '../field-of.js';

/** Each has a field that the results of the kinds after it lack. */
const KINDS = { significance: 'diagnose', marginMs: 'races', claim: 'burn-in', fixtures: 'fixtures', counts: 'run' };
const RENAMED_CAUSES = new Map([
  ['network', 'race'],
  ['besideItself', 'parallelism'],
]);

/** It changes `result`. Without `kind`, one that has none is told by its fields. */
export function migrateResult(result: unknown, kind?: string): unknown {
  const fields: object = Object(result);
  const tests = listIn(fields, 'tests');
  const withCauses = [
    ...tests,
    ...tests.flatMap((test) => [...listIn(test, 'otherCauses'), ...listIn(test, 'experiments')]),
  ];
  for (const each of withCauses) {
    const cause = RENAMED_CAUSES.get(String(fieldOf(each, 'cause')));
    if (cause) Object.assign(each, { cause });
  }
  for (const repair of tests.flatMap((test) => listIn(Object(fieldOf(test, 'fix')), 'repairs')))
    if (fieldOf(repair, 'kind') === 'frame') Object.assign(repair, { kind: 'wait' });
  const byFields = Object.entries(KINDS).find(([field]) => field in fields)?.[1];
  return Object.assign(fields, { kind: kind ?? fieldOf(fields, 'kind') ?? byFields });
}

function listIn(owner: object, name: string): object[] {
  const list = fieldOf(owner, name);
  return Array.isArray(list) ? list : [];
}
