// The rows of a Gherkin outline, in a spec of the shape that playwright-bdd writes.
import { expect, test } from 'vitest';
import { byTitle, makeProject } from '../../support/project.js';

function writeRows(project, kilos) {
  project.write(
    'features/a.feature',
    ['Feature: F', 'Scenario Outline: S', 'Examples:', '| kg |', ...kilos.map((kg) => `  | ${kg}   |`)].join('\r\n'),
  );
  const lines = [
    '// Generated from: features/a.feature',
    "import { test, expect } from '@playwright/test';",
    ...kilos.map((kg, at) => `test('Example #${at + 1}', () => expect(${kg}).toBe(0));`),
    `const bddFileData = ${JSON.stringify(kilos.map((_, at) => ({ pwTestLine: at + 3, pickleLine: at + 5 })))};`,
  ];
  project.write('generated/a.spec.js', lines.join('\n'));
}

test('an entry stays with its row, and the summary says that the test failed every attempt', async () => {
  const project = makeProject({});
  writeRows(project, [2]);
  await project.kiln(['quarantine', 'add', 'Example #1', '--reason=Slow']);
  expect(await project.kiln(['run'])).toMatchObject({
    exitCode: 0,
    stdout: expect.stringContaining('failed every attempt'),
  });
  writeRows(project, [9, 2]);
  const result = await project.run();
  expect([result.exitCode, byTitle(result, 'quarantined')]).toEqual([1, { 'Example #1': false, 'Example #2': true }]);
  await project.kiln(['quarantine', 'remove', 'Example #2']);
  expect(JSON.parse(project.read('kiln.quarantine.json')).tests).toEqual([]);
});

test('an entry with no row still holds, and adding the test again ties it to its row', async () => {
  const entry = {
    file: 'generated/a.spec.js',
    titlePath: ['Example #1'],
    reason: 'Slow',
    date: '2026-01-01',
    owner: 'shop',
  };
  const project = makeProject({
    'kiln.quarantine.json': `{ "version": 1, "tests": [\n// Ask first.\n${JSON.stringify({ ...entry, project: '' })}] }`,
  });
  writeRows(project, [2]);
  expect(await project.run()).toMatchObject({ exitCode: 0, notices: [expect.stringContaining('goes by a position')] });
  await project.kiln(['quarantine', 'add', 'Example #1', '--reason=Slow']);
  const [before, after] = project.read('kiln.quarantine.json').split('// Ask first.');
  expect(JSON.parse(before + after).tests).toMatchObject([{ ...entry, row: '| 2 |' }]);
});
