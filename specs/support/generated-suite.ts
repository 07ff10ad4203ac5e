// Small spec files from a seed. Every failure is planted by retry or by repeat index, so two runs have to agree.
import { seeded } from './records.js';

const BODIES = [
  [10, 'test', ''],
  [2, 'test', 'expect(info.retry).not.toBe(0);'],
  [1, 'test', 'expect(1).toBe(2);'],
  [2, 'test', 'expect(info.repeatEachIndex).not.toBe(2);'],
  [1, 'test.skip', ''],
  [1, 'test.fixme', ''],
  [1, 'test', 'test.skip();'],
  [1, 'test.fail', 'expect(1).toBe(2);'],
  [1, 'test.fail', ''],
  [1, 'test', 'expect.soft(info.retry).toBe(1);'],
].flatMap(([weight, ...body]) => Array(weight).fill(body));

const HOOK_BODIES = ['', '', '', 'expect(info.retry).not.toBe(0);', 'throw new Error("hook");'];

export function generateSpec(seed: number): string {
  const random = seeded(seed * 7919);
  const pick = (items) => items[Math.floor(random() * items.length)];
  let titles = 0;
  const block = (depth, mayBeParallel) => {
    const mode = pick(['', '', 'serial', 'default', ...(mayBeParallel ? ['parallel'] : [])]);
    const lines = [
      mode && `test.describe.configure({ mode: '${mode}' });`,
      random() < 0.15 && `test.describe.configure({ retries: ${pick([0, 2])} });`,
      random() < 0.3 &&
        `test.${pick(['beforeAll', 'afterAll', 'beforeEach', 'afterEach'])}(({}, info) => { ${pick(HOOK_BODIES)} });`,
    ];
    for (let count = pick([1, 2, 2, 3]); count > 0; count--) {
      const [declare, body] = pick(BODIES);
      const inner = () => block(depth + 1, mayBeParallel && (mode === '' || mode === 'parallel'));
      lines.push(
        depth < 2 && random() < 0.25
          ? `test.describe('group ${titles++}', () => {\n${inner()}\n});`
          : `${declare}('${seed}.${titles++}', ({}, info) => { ${body} });`,
      );
    }
    return lines.filter(Boolean).join('\n');
  };
  return block(0, true);
}
