// The assertions of Playwright's that check just what a read and its matcher did.
import type { Node } from '@babel/types';
import { methodCallOf } from '../races/statement.js';
import type { Assertion } from './assertion.js';
import type { Code } from './code.js';
import { quoted } from './layout.js';

/** What goes into `expect()`, and the matcher with its arguments. Nothing if none is as exact. */
export function webFirstForm(
  read: Node,
  { matcher, expected, isNegated }: Assertion,
  code: Code,
): { subject: string; check: string } | undefined {
  const call = methodCallOf(read);
  if (!call || isNegated) return undefined;
  const [wanted = ''] = expected.map((node) => code.textOf(node));
  const [subject, first] = [code.textOf(call.object), call.args[0] && code.textOf(call.args[0])];
  // `toEqual` also takes `expect.any(String)` and its like.
  const isEquality = matcher === 'toBe' || (/^to(Strict)?Equal$/.test(matcher) && !wanted.includes('expect.'));
  if (call.name === 'getAttribute' && call.args.length === 1 && isEquality)
    return { subject, check: `toHaveAttribute(${first}, ${wanted})` };
  if (call.args.length > 0) return undefined;

  const [, state] = /^is(Visible|Checked|Enabled|Disabled|Editable)$/.exec(call.name) ?? [];
  if (state && (matcher === 'toBeTruthy' || (isEquality && wanted === 'true')))
    return { subject, check: `toBe${state}()` };
  // `toHaveText` would pass with other whitespace.
  const checks = new Map([
    ['textContent', `toHaveJSProperty(${quoted('textContent', code)}, ${wanted})`],
    ['innerText', `toHaveJSProperty(${quoted('innerText', code)}, ${wanted})`],
    ['inputValue', `toHaveValue(${wanted})`],
    ['count', `toHaveCount(${wanted})`],
  ]);
  const check = isEquality && checks.get(call.name);
  return check ? { subject, check } : undefined;
}
