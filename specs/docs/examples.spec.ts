// Every example in the README and the docs is checked against the product.

import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { Command } from 'commander';
import { execaNode } from 'execa';
import { parse } from 'jsonc-parser';
import { parseArgsStringToArgv } from 'string-argv';
import { expect, onTestFinished, test } from 'vitest';
import { isHistoryRecord } from '../../lib/history/record.js';
import { parseQuarantine } from '../../lib/quarantine/parse.js';
import { readTimings } from '../../lib/shards/timings.js';
import { addFlags } from '../../runner/cli/add-flags.js';
import { DEFINITIONS } from '../../runner/cli/definitions.js';
import { untangle } from '../../runner/cli/untangle.js';
import { makeFolder, root } from '../support/project.js';

const pages = [
  'README.md',
  'CHANGELOG.md',
  ...readdirSync(path.join(root, 'docs'), { recursive: true })
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];
const textOf = (page) => readFileSync(path.join(root, page), 'utf8');
const blocksIn = (...languages) =>
  pages.flatMap((page) =>
    [...textOf(page).matchAll(/^```(\w*)\n(.*?)^```/gms)].flatMap(([, language, code]) =>
      languages.includes(language) ? [code] : [],
    ),
  );

test('the code compiles against the published types, and so do the type tests', async () => {
  // Inside the package, where its own name resolves.
  mkdirSync(path.join(root, '.kiln'), { recursive: true });
  const folder = mkdtempSync(path.join(root, '.kiln', 'examples-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const files = blocksIn('ts', 'js').map((code, index) => {
    writeFileSync(path.join(folder, `${index}.mts`), code);
    return path.join(folder, `${index}.mts`);
  });
  const flags = '--ignoreConfig --noEmit --strict --skipLibCheck --module nodenext --target es2023 --types node'.split(
    ' ',
  );
  const own = ['ambient.d.ts', 'inference.mts'].map((name) => path.join(__dirname, name));
  const compiled = await execaNode(path.join(root, 'node_modules/typescript/bin/tsc'), [...flags, ...files, ...own], {
    reject: false,
  });
  expect(files.length).toBeGreaterThan(5);
  expect(compiled).toMatchObject({ stdout: '', exitCode: 0 });
});

test('the commands, and those in --help, have only flags that exist', () => {
  const lines = [
    ...blocksIn('sh', 'yaml', '').flatMap((code) =>
      [...code.matchAll(/npx kiln (.*?)( +#.*| -- .*)?$/gm)].map(([, line]) => line),
    ),
    ...DEFINITIONS.flatMap(({ name, examples }) => examples.map((args) => `${name} ${args}`.replace(/ -- .*/, ''))),
  ];
  for (const line of lines) {
    const { options } = DEFINITIONS.find(({ name }) => `${line} `.startsWith(`${name} `));
    const command = new Command();
    addFlags(command, options);
    expect(command.parseOptions(untangle(parseArgsStringToArgv(line))).unknown, line).toEqual([]);
  }
});

test('the stored formats read', async () => {
  const [timings] = blocksIn('json');
  const [list, record] = blocksIn('jsonc');
  const folder = makeFolder();
  writeFileSync(path.join(folder, 'kiln.timings.json'), timings);
  expect((await readTimings(folder)).files).toHaveLength(1);
  expect(parseQuarantine(list, 'list.json').list.tests).toHaveLength(1);
  expect(isHistoryRecord(parse(record))).toBe(true);
});

test('the links lead to pages and headings that exist', () => {
  for (const page of pages) {
    for (const [, file, anchor] of textOf(page).matchAll(/\]\((?!http)([^)#]*)#?([^)]*)\)/g)) {
      const target = textOf(file ? path.join(path.dirname(page), file) : page);
      const anchors = [...target.matchAll(/^#+ (.*)/gm)].map(([, title]) =>
        title
          .toLowerCase()
          .replace(/[^\w -]/g, '')
          .replaceAll(' ', '-'),
      );
      expect(['', ...anchors], `${page}: ${file}`).toContain(anchor);
    }
  }
});

test('the skill lets an agent run the installed Kiln, and nothing that npm would fetch', () => {
  const skill = textOf('docs/skills/kiln/SKILL.md');
  expect(skill).not.toMatch(/npx kiln/);
  // Its specification takes a list that is parted by spaces.
  expect(/^allowed-tools: (.*)$/m.exec(skill)[1].split(' ')).toEqual(['Bash(node_modules/.bin/kiln:*)']);
});
