// The assertions of Playwright's that check just what a read and its matcher did.
import type { Node } from '@babel/types';
import type { Assertion } from './assertion.js';
import type { Code } from './code.js';
import { quoted } from './layout.js';
import { methodCallOf } from './nodes.js';
import type { Reading } from './reading.js';

export interface WebFirstForm {
  /** What goes into `expect()`. */
  locator: string;
  /** The matcher with its arguments. */
  check: string;
  /** It means the same only if the expected value is of this type, and `locator` is one. The runs show that. */
  takes: Reading['expectedType'];
}

/** Nothing if none is as exact. */
export function webFirstForm(
  read: Node,
  { matcher, expected, isNegated }: Assertion,
  code: Code,
): WebFirstForm | undefined {
  const call = methodCallOf(read);
  if (!call || isNegated || read.type !== 'CallExpression') return undefined;
  const [wanted = ''] = expected.map((node) => code.textOf(node));
  const [locator, first] = [code.textOf(call.object), call.args[0] && code.textOf(call.args[0])];
  const isEquality = /^to(Be|Equal|StrictEqual)$/.test(matcher);
  if (call.name === 'getAttribute' && call.args.length === 1 && isEquality)
    return { locator, check: `toHaveAttribute(${first}, ${wanted})`, takes: 'string' };
  if (call.args.length > 0) return undefined;

  const [, state] = /^is(Visible|Checked|Enabled|Disabled|Editable)$/.exec(call.name) ?? [];
  if (state && matcher === 'toBeTruthy') return { locator, check: `toBe${state}()`, takes: 'undefined' };
  if (!isEquality) return undefined;
  // A variable may be false in a test that did not run here.
  if (state && wanted === 'true') return { locator, check: `toBe${state}()`, takes: 'boolean' };
  if (call.name === 'count') return { locator, check: `toHaveCount(${wanted})`, takes: 'number' };
  if (call.name === 'inputValue') return { locator, check: `toHaveValue(${wanted})`, takes: 'string' };
  // `toHaveText` would pass with other whitespace.
  const isText = call.name === 'textContent' || call.name === 'innerText';
  const check = `toHaveJSProperty(${quoted(call.name, code)}, ${wanted})`;
  return isText ? { locator, check, takes: 'string' } : undefined;
}
