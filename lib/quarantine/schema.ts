// The format of kiln.quarantine.json. Each message completes `"key" must be …`. schema/quarantine.json is made from this.
import * as v from 'valibot';

export const QUARANTINE_VERSION = 1;

export const text = (expected: string): v.GenericSchema<string> => v.pipe(v.string(expected), v.nonEmpty(expected));
const count = v.pipe(
  v.number('a whole number, 1 or more'),
  v.integer('a whole number, 1 or more'),
  v.minValue(1, 'a whole number, 1 or more'),
);
const SHARE = 'a share from 0 to 1, such as 0.1';

const DAY = 'a day written as YYYY-MM-DD';
const day = v.pipe(v.string(DAY), v.isoDate(DAY), v.check(isRealDay, DAY));
const TIME = 'a time such as "2026-01-31T09:30:00Z"';
const TITLES = 'an array of the describe titles and the test\'s own, such as ["checkout", "pays by card"]';

export const testNameFields = {
  project: v.optional(v.pipe(v.string('the name of a project'), v.description('Leave it out to mean every project.'))),
  file: v.pipe(text('the path of a spec file'), v.description("The spec file, relative to the config's folder.")),
  titlePath: v.pipe(
    v.array(v.string(TITLES), TITLES),
    v.nonEmpty(TITLES),
    v.description("The describe titles, then the test's own."),
  ),
};

const row = v.optional(
  v.pipe(
    text('a row such as "| 2 | 6 |"'),
    v.description('Of a Gherkin outline. It counts in place of the last title.'),
  ),
);

export const entrySchema = v.strictObject(
  {
    ...testNameFields,
    row,
    reason: text('a few words on why'),
    evidence: v.optional(v.string('text')),
    date: v.pipe(day, v.description('The day it was added.')),
    owner: v.optional(v.string('text')),
    ticket: v.optional(v.string('text')),
    expires: v.optional(v.pipe(day, v.description('The last day on which it holds, in UTC.'))),
  },
  'an object',
);

export const releaseSchema = v.strictObject(
  { ...testNameFields, row, at: v.pipe(v.string(TIME), v.isoTimestamp(TIME)) },
  'an object',
);

export const policySchema = v.strictObject(
  {
    retryPasses: v.optional(count),
    window: v.optional(count),
    maxShare: v.optional(v.pipe(v.number(SHARE), v.minValue(0, SHARE), v.maxValue(1, SHARE))),
  },
  'an object',
);

export const listSchema = v.strictObject(
  {
    $schema: v.optional(v.string('a path or URL')),
    version: v.literal(QUARANTINE_VERSION, `${QUARANTINE_VERSION}`),
    policy: v.optional(v.pipe(policySchema, v.description('When `kiln quarantine sync` adds a test.'))),
    tests: v.array(entrySchema, 'an array'),
    released: v.optional(
      v.pipe(
        v.array(releaseSchema, 'an array'),
        v.description('Kept by Kiln, so that old evidence does not put a test back.'),
      ),
    ),
  },
  'an object',
);

export function isRealDay(value: string): boolean {
  const date = new Date(`${value}T00:00:00Z`);
  return !Number.isNaN(date.getTime()) && date.toISOString().slice(0, 10) === value;
}
