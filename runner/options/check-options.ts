// Messages put an option's name in backticks, by which the command line finds it to respell it as a flag.
import { inspect } from 'node:util';
import * as v from 'valibot';
import { claimFor } from '../../lib/burn-in/claim.js';
import { KilnError } from '../../lib/kiln-error.js';
import { suggest } from '../../lib/text/suggest.js';
import type { BurnInOptions } from './options.js';
import { BURN_IN_RULES, MAX_RUNS, type Rule } from './rules.js';

export function checkOptions(options: unknown, rules: Record<string, Rule>, required: string[] = []): void {
  if (typeof options !== 'object' || options === null || Array.isArray(options)) {
    throw invalid(`Options must be an object, such as { files: ['checkout'] }. Got ${inspect(options)}.`);
  }
  const given = new Map(Object.entries(options).filter(([, value]) => value !== undefined));
  for (const [option, value] of given) {
    const rule = Object.hasOwn(rules, option) ? rules[option] : undefined;
    if (!rule) throw invalid(`Unknown option "${option}". ${suggest(option, Object.keys(rules))}`);
    // These may hold secrets.
    const got = ['env', 'workerEnv', 'playwrightArgs', 'context'].includes(option)
      ? ''
      : ` Got ${inspect(value, { depth: 1 })}.`;
    if (!v.is(rule[0], value)) throw invalid(`\`${option}\` must be ${rule[1]}.${got}`);
  }
  const missing = required.find((option) => !given.has(option));
  if (missing) throw invalid(`\`${missing}\` is required.`);
}

export function checkBurnInOptions(options: BurnInOptions): void {
  checkOptions(options, BURN_IN_RULES);
  if (options.repeatEach !== undefined && options.maxFlakeRate !== undefined) {
    throw invalid('`repeatEach` and `maxFlakeRate` both set the number of runs. Give only one.');
  }
  if (options.seed !== undefined && !options.stress) throw invalid('`seed` is that of `stress`. Give both.');
  if (options.margin !== undefined && !options.races) throw invalid('`margin` is that of `races`. Give both.');
  const { runs } = claimFor(options);
  if (runs > MAX_RUNS)
    throw invalid(`That claim takes ${runs} runs a test, and the limit is ${MAX_RUNS}. Raise \`maxFlakeRate\`.`);
}

function invalid(message: string): KilnError {
  return new KilnError('INVALID_OPTION', message);
}
