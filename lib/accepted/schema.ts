// The format of kiln.races.json. Each message completes `"key" must be …`. schema/races.json is made from this.
import * as v from 'valibot';
import { testNameFields, text } from '../quarantine/schema.js';
import { RACE_KINDS } from '../stress/thing.js';

export const ACCEPTED_VERSION = 1;

const MARGIN = 'a number of milliseconds, 0 or more';

export const entrySchema = v.strictObject(
  {
    ...testNameFields,
    kind: v.picklist(RACE_KINDS, `one of ${RACE_KINDS.join(', ')}`),
    late: v.pipe(text('what is late, as `kiln races --accept` writes it'), v.description('What is late.')),
    lateIn: v.optional(v.pipe(v.string('text'), v.description('What tells it from others that read the same.'))),
    failed: v.optional(v.pipe(v.string('text'), v.description('The text of the line that fails.'))),
    failedIn: v.optional(v.pipe(v.string('text'), v.description('The function around that line, and its caller.'))),
    marginMs: v.pipe(
      v.number(MARGIN),
      v.minValue(0, MARGIN),
      v.description('The race blocks again if its margin becomes clearly smaller.'),
    ),
  },
  'an object',
);

export const fileSchema = v.strictObject(
  {
    $schema: v.optional(v.string('a path or URL')),
    version: v.literal(ACCEPTED_VERSION, `${ACCEPTED_VERSION}`),
    races: v.array(entrySchema, 'an array'),
  },
  'an object',
);
