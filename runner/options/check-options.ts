// Messages put an option's name in backticks, by which the command line finds it to respell it as a flag.
import { inspect } from 'node:util';
import { KilnError } from '../../lib/kiln-error.js';
import { suggest } from '../../lib/text/suggest.js';
import type { Declared } from './option.js';

export function checkOptions(options: unknown, declared: Declared): void {
  if (typeof options !== 'object' || options === null || Array.isArray(options)) {
    throw invalid(`Options must be an object, such as { files: ['checkout'] }. Got ${inspect(options)}.`);
  }
  const given = new Map(Object.entries(options).filter(([, value]) => value !== undefined));
  for (const [name, value] of given) {
    const option = Object.hasOwn(declared, name) ? declared[name] : undefined;
    if (!option) throw invalid(`Unknown option "${name}". ${suggest(name, Object.keys(declared))}`);
    const got = option.isSecret ? '' : ` Got ${inspect(value, { depth: 1 })}.`;
    if (!option.accepts(value)) throw invalid(`\`${name}\` must be ${option.expected}.${got}`);
  }
  const missing = Object.keys(declared).find((name) => declared[name]?.isRequired && !given.has(name));
  if (missing) throw invalid(`\`${missing}\` is required.`);
}

export function invalid(message: string): KilnError {
  return new KilnError('INVALID_OPTION', message);
}
