import { execa } from 'execa';
import { describe, expect, test } from 'vitest';
import { candidatesFor } from '../../../lib/repairs/candidates.js';
import { Code } from '../../../lib/repairs/code.js';
import { Draft } from '../../../lib/repairs/draft.js';
import { patchOf } from '../../../lib/repairs/patch.js';
import { usersOf } from '../../../lib/repairs/users.js';
import { makeProject } from '../../support/project.js';

const inTest = (body) => `test('a', async ({ page }) => {\n${body.replace(/^/gm, '  ')}\n});\n`;
const HELPERS = `
  class Cart {
    total() { return this.sum.textContent(); }
    async next() { await this.more.click(); return this.sum.textContent(); }
    async count() { return ++this.calls; }
    async saved() { await this.page.waitForResponse('**/save'); }
    wasSaved() { return this.page.waitForResponse('**/save').then(() => true, () => false); }
    async save() { await this.button.click(); }
  }
  async function nap(ms) { await new Promise((done) => setTimeout(done, ms)); }`;

/** The line that failed is marked with `// !`, and that of the late or the early step with `// <`. */
function propose(text, more = {}, helpers = '') {
  const marked = (mark) =>
    text.split('\n').flatMap((line, at) => (line.includes(mark) ? { file: 'a.ts', line: at + 1 } : []));
  const bare = text.replace(/ \/\/ [!<]/g, '');
  const draft = new Draft(
    new Map([
      ['a.ts', Code.parse(bare, 'a.ts')],
      ['b.ts', Code.parse(helpers, 'b.ts')],
    ]),
  );
  const [failedAt, steps] = [marked('// !'), marked('// <')];
  const lines = { kind: 'request', isTestLate: false, failedAt, pausedAt: steps, steps, overtakers: steps, ...more };
  const { candidates, refusals } = candidatesFor(
    lines,
    draft,
    new Map([
      ['a.ts', undefined],
      ['b.ts', undefined],
    ]),
  );
  return { texts: candidates.map((each) => each.draft.get('a.ts').text), refusals };
}

describe('a value that is read once', () => {
  test.each([
    [`expect(await sum.textContent()).toBe(' 1 ');`, `await expect(sum).toHaveJSProperty('textContent', ' 1 ');`],
    [
      `expect(await sum.innerText(), "why").toEqual("1")`,
      `await expect(sum, "why").toHaveJSProperty("innerText", "1")`,
    ],
    [`expect.soft(await field.inputValue()).toBe(name);`, `await expect.soft(field).toHaveValue(name);`],
    [`expect(await rows.count()).toBe(3);`, `await expect(rows).toHaveCount(3);`],
    [`expect(await a.getAttribute('href')).toBe('/');`, `await expect(a).toHaveAttribute('href', '/');`],
    [`expect(await a.isVisible()).toBeTruthy();`, `await expect(a).toBeVisible();`],
    [`expect(await a.textContent()).toContain('a  b');`, `await expect.poll(() => a.textContent()).toContain('a  b');`],
    [`expect(await a.textContent()).not.toBe('');`, `await expect.poll(() => a.textContent()).not.toBe('');`],
    [
      `expect((await a.title())?.trim()).toBe('1');`,
      `await expect.poll(async () => (await a.title())?.trim()).toBe('1');`,
    ],
    [`await expect(page.title()).resolves.toBe('1');`, `await expect.poll(() => page.title()).toBe('1');`],
    [
      `expect.soft(page.url()).toMatch(/a/);`,
      `await expect.configure({ soft: true }).poll(() => page.url()).toMatch(/a/);`,
    ],
    [`expect(ids).toEqual([expect.any(String)]);`, `await expect.poll(() => ids).toEqual([expect.any(String)]);`],
    [`expect(errors).toHaveLength(1);`, `await expect.poll(() => errors).toHaveLength(1);`],
    [
      `expect(await page.evaluate(() => scrollY)).toBe(9);`,
      `await expect.poll(() => page.evaluate(() => scrollY)).toBe(9);`,
    ],
    [`expect(await rows.count() /* why */).toBe(3);`, `await expect.poll(() => rows.count() /* why */).toBe(3);`],
    [`let n = await rows.count();\nexpect(n).toBe(3);`, `await expect(rows).toHaveCount(3);`],
    [`const n = await rows.count(); // why\nexpect(n).toBe(3);`, `// why\nawait expect(rows).toHaveCount(3);`],
    [
      `const box = await a.boundingBox();\nexpect(box.x).toBe(3);`,
      `await expect.poll(async () => (await a.boundingBox()).x).toBe(3);`,
    ],
    [
      `const box = await a.boundingBox();\nexpect(box.x).toBe(3);\nexpect(box.y).toBe(4);`,
      `await expect.poll(async () => (await a.boundingBox()).x).toBe(3);\nconst box = await a.boundingBox();\nexpect(box.x).toBe(3);\nexpect(box.y).toBe(4);`,
    ],
    [
      `const { x } = await a.boundingBox();\nexpect(x).toBe(3);`,
      `await expect.poll(async () => {\n  const { x } = await a.boundingBox();\n  return x;\n}).toBe(3);\nconst { x } = await a.boundingBox();\nexpect(x).toBe(3);`,
    ],
    [
      `const n = calls.length;\nexpect({ n }).toEqual(one);`,
      `await expect.poll(() => ({ n: (calls.length) })).toEqual(one);`,
    ],
    [
      `const n = await rows.count();\nall.map((n) => n);\n{ const n = await cells.count();\nexpect(n).toBe(3); }`,
      `const n = await rows.count();\nall.map((n) => n);\n{ \nawait expect(cells).toHaveCount(3); }`,
    ],
    [
      `const n = await rows.count();\nexpect(n).toBe(3);\nawait rows.nth(n - 1).click();`,
      `await expect.poll(() => rows.count()).toBe(3);\nconst n = await rows.count();\nexpect(n).toBe(3);\nawait rows.nth(n - 1).click();`,
    ],
  ])('%s', (before, after) => {
    expect(propose(inTest(before.replace(/.*\bexpect\b.*/, '$& // !'))).texts[0]).toBe(inTest(after));
  });

  test('through a page object that only reads', () => {
    const { texts } = propose(inTest(`expect(await cart.total()).toBe('1'); // !`), {}, HELPERS);
    expect(texts).toEqual([inTest(`await expect.poll(() => cart.total()).toBe('1');`)]);
  });

  test.each([
    ['has not happened', `expect(await a.isHidden()).toBe(true);`],
    ['has not happened', `expect(!(await a.isVisible())).toBe(true);`],
    ['has not happened', `expect((await errors.count()) === 0).toBe(true);`],
    ['has not happened', `const isFew = (await errors.count()) < 2; expect(isFew).toBe(true);`],
    ['several things', `expect([await a.textContent(), await b.textContent()].join()).toBe('1,2');`],
    [
      'without an effect',
      `expect(await page.evaluate(() => { const all = window.seen; return all.push(1); })).toBe(1);`,
    ],
    ['without an effect', `expect(await cart.next()).toBe('1');`],
    ['without an effect', `expect(await cart.count()).toBe(1);`],
    ['without an effect', `expect(await unknown()).toBe(1);`],
    ['without an effect', `expect(queue.shift()).toBe(1);`],
    ['without an effect', `expect(await page.evaluate(() => ++window.n)).toBe(1);`],
    ['without an effect', `expect(await page.evaluate('n++')).toBe(1);`],
    ['without an effect', `const answer = await request.post('/'); expect(answer.status()).toBe(200);`],
    ['compares two reads', `expect(await a.textContent()).toBe(await b.textContent());`],
    ['sets again', `let seen = false; if (await a.isVisible()) seen = true; expect(seen).toBe(true);`],
    ['cannot wait', `all.forEach((a) => { expect(a.url()).toBe('/'); });`],
  ])('is left as it is, for "%s": %s', (why, line) => {
    expect(propose(inTest(`${line} // !`), {}, HELPERS)).toEqual({
      texts: [],
      refusals: [expect.stringContaining(why)],
    });
  });

  test('is left as it is if a pause in the test is what fails it', () => {
    expect(propose(inTest(`expect(await a.textContent()).toBe('none'); // !`), { isTestLate: true }).texts).toEqual([]);
  });
});

test.each([
  [
    `await a.click(); // <\nconst file = await page.waitForEvent('download'); // !`,
    `const downloadPromise = page.waitForEvent('download');\nawait a.click();\nconst file = await downloadPromise;`,
  ],
  [
    `const responsePromise = 1\nawait a.fill('x')\nawait a.click() // <\nawait page.waitForResponse('/a') // !`,
    `const responsePromise = 1\nawait a.fill('x')\nconst responsePromise2 = page.waitForResponse('/a')\nawait a.click()\nawait responsePromise2`,
  ],
  [
    `await cart.save(); // <\nawait cart.saved(); // !`,
    `const savedPromise = cart.saved();\nawait cart.save();\nawait savedPromise;`,
  ],
  [
    `await a.click(); // <\nconst seen = [];\npage.on('console', (each) => seen.push(each)); // why\nawait expect.poll(() => seen).toHaveLength(1); // !`,
    `const seen = [];\npage.on('console', (each) => seen.push(each)); // why\nawait a.click();\nawait expect.poll(() => seen).toHaveLength(1);`,
  ],
  [
    `await a.click(); // <\nconst url = await a.getAttribute('href');\nawait page.waitForResponse(url); // !`,
    undefined,
  ],
  [`await a.click(); // <\nif (saves) await page.waitForResponse('/a'); // !`, undefined],
  [`try {\nawait a.click(); // <\nawait page.waitForResponse('/a'); // !\n} catch {}`, undefined],
  [`await a.click(); // <\nexpect(await cart.wasSaved()).toBe(wanted); // !`, undefined],
  [`await a.click(); // <\nawait nap(200);\nawait page.waitForResponse('/a'); // !`, undefined],
  [`nap(500);\nawait expect(a).toBeVisible(); // !`, undefined],
  [`cart.save();\nawait expect(a).toBeVisible(); // !`, `await cart.save();\nawait expect(a).toBeVisible();`],
  [`expect(a).toBeVisible();\nawait b.click(); // !`, `await expect(a).toBeVisible();\nawait b.click();`],
  [`void a.click();\na.click().catch(() => {});\nawait expect(a).toBeVisible(); // !`, undefined],
])('a late wait, or a missing await: %s', (before, after) => {
  expect(propose(inTest(before), { kind: 'afterAction', isTestLate: true }, HELPERS).texts[0]).toBe(
    after && inTest(after),
  );
});

test('a BOM, tabs and CRLF are kept, and git takes the patch', async () => {
  const save = (body) => `\uFEFF${inTest(body)}`.replace(/^ +/gm, '\t').replaceAll('\n', '\r\n').trimEnd();
  const before = save(`await a.click()\nawait page.waitForResponse("/é")`);
  const [after] = propose(before.replace('é")', '$& // !')).texts;
  expect(after).toBe(
    save(`const responsePromise = page.waitForResponse("/é")\nawait a.click()\nawait responsePromise`),
  );
  const project = makeProject({ 'my "é" tests/a.ts': before });
  await execa('git', ['apply'], { cwd: project.cwd, input: patchOf('my "é" tests/a.ts', before, after) });
  expect(project.read('my "é" tests/a.ts')).toBe(after);
});

test('a line is followed through edits', () => {
  const first = new Draft(new Map([['a.ts', Code.parse('a();\nb();\nc();\nd();\ne();', 'a.ts')]]));
  const second = first.with(Code.parse('x();\nd();\na();\nawait b();\nc();\ne();', 'a.ts'));
  expect([1, 2, 3, 4, 5].map((line) => second.follow({ file: 'a.ts', line }, first).line)).toEqual([3, 4, 5, 2, 6]);
});

test('two drafts merge, unless they edit one line differently', () => {
  const codeOf = (one, two) => Code.parse(`test(1, () => {\n${one}\n});\ntest(2, () => {\n${two}\n});\n`, 'a.ts');
  const common = new Draft(new Map([['a.ts', codeOf('a();', 'a();')]]));
  const first = common.with(codeOf('x();\nb();', 'a();'));
  const mergedWith = (...bodies) => first.mergedWith(common.with(codeOf(...bodies)), common)?.get('a.ts').text;
  expect(mergedWith('a();', 'c();')).toBe(codeOf('x();\nb();', 'c();').text);
  expect(mergedWith('x();\nb();', 'a();')).toBe(codeOf('x();\nb();', 'a();').text);
  expect(mergedWith('d();', 'a();')).toBeUndefined();
});

test.each([
  [1, ['row 1', 'row 2', 'other']],
  [3, ['row 1', 'row 2']],
  [5, ['other']],
])('line %i of a spec may be reached by %s', (line, ids) => {
  const text = `const look = () => read();\nfor (const row of rows) test(row, () => {\n  look();\n});\ntest('other', () => look());`;
  const testAt = (id, point) => ({ id, places: [{ file: '/a.ts', point }] });
  const tests = [testAt('row 1', [2, 25]), testAt('row 2', [2, 25]), testAt('other', [5, 1])];
  const [spec] = usersOf(line, Code.parse(text, 'a.ts'), '/a.ts', [{ file: '/a.ts', imports: [], tests }]);
  expect(spec.tests.map(({ id }) => id)).toEqual(ids);
});
