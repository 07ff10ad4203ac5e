// Wherever a generated test fails on a broken shop, so must the mended test, and the one with the advice applied.
import { readFile, writeFile } from 'node:fs/promises';
import path from 'node:path';
import type { RaceResult, SuiteResult } from '../../runner/index.js';
import { kilnScript, outputOf, type Project, withProject } from '../project.mjs';
import { applyAdvice } from './apply-advice.mjs';
import type { Generated } from './generate.mjs';
import { BUGS, type Bug, EXPECT_MS, MARGIN_MS, SHOP_FILES } from './shop.mjs';

export interface Comparison {
  racy: number;
  /** The specs that each way edited. */
  mended: string[];
  advised: string[];
  /** Each is a test that either way edited, and a bug on which it failed before. */
  pairs: { test: string; bug: Bug }[];
  /** Sentences: an edited test that passes where it failed, or fails on the sound shop. */
  exceptions: string[];
}

type Files = Record<string, string>;

/** `script` is the command of the Kiln that makes the edits. */
export function compare(cases: Generated[], script = kilnScript): Promise<Comparison> {
  const original: Files = Object.assign({}, ...cases.map(({ files }) => files));
  const work = async (project: Project): Promise<Comparison> => {
    const search = async (...flags: string[]): Promise<RaceResult> =>
      JSON.parse(await outputOf(project.run(script, ['races', `--margin=${MARGIN_MS}`, ...FLAGS, ...flags])));
    const racy = (await search()).tests.filter(({ races }) => races.length > 0);
    // The rows of a table get the same advice.
    const firsts = [...new Map(racy.map(({ file, races }) => [file, races[0]?.advice ?? []])).values()];
    const advised = firsts.reduce(applyAdvice, original);
    await search('--fix');
    const mended = await read(project, Object.keys(original));

    const editedIn = (files: Files): Generated[] => cases.filter((each) => differs(each, files, original));
    const pairs = new Map<string, Comparison['pairs'][number]>();
    const exceptions: string[] = [];
    const versions = [
      { way: 'mended', files: mended, edited: editedIn(mended) },
      // The same edit is not run twice.
      { way: 'advised', files: advised, edited: editedIn(advised).filter((each) => differs(each, advised, mended)) },
    ];
    const all = versions.flatMap(({ edited }) => edited);
    for (const bug of [undefined, ...BUGS]) {
      const before = bug && (await run(project, original, all, bug));
      for (const { way, files, edited } of versions) {
        const failing = edited.filter(
          ({ spec }) => !before || before.some(({ file, failed }) => file === spec && failed),
        );
        for (const { id, file, title, failed } of await run(project, files, failing, bug)) {
          const test = `${file} › ${title} (${cases.find(({ spec }) => spec === file)?.name})`;
          const failedBefore = before?.some((each) => each.id === id && each.failed);
          if (bug && failedBefore) pairs.set(`${id} ${bug}`, { test, bug });
          if (failedBefore && !failed) exceptions.push(`${test}, ${way}, passes with ${bug}.`);
          if (!bug && failed) exceptions.push(`${test}, ${way}, fails on the sound shop.`);
        }
      }
    }
    const specsOf = (files: Files): string[] => editedIn(files).map(({ spec }) => spec);
    return {
      racy: racy.length,
      mended: specsOf(mended),
      advised: specsOf(advised),
      pairs: [...pairs.values()],
      exceptions,
    };
  };
  return withProject({ ...SHOP_FILES, ...original }, work, { expect: { timeout: EXPECT_MS } });
}

const FLAGS = ['--json', '--no-history', '--workers=4'];

function differs({ files }: Generated, a: Files, b: Files): boolean {
  return Object.keys(files).some((name) => a[name] !== b[name]);
}

async function read({ folder }: Project, names: string[]): Promise<Files> {
  const entries = names.map(async (name) => [name, await readFile(path.join(folder, name), 'utf8')]);
  return Object.fromEntries(await Promise.all(entries));
}

async function run(
  project: Project,
  files: Files,
  cases: Generated[],
  bug: Bug | undefined,
): Promise<{ id: string; file: string; title: string; failed: boolean }[]> {
  if (cases.length === 0) return [];
  for (const [name, text] of Object.entries(files)) await writeFile(path.join(project.folder, name), text);
  const args = ['run', ...new Set(cases.map(({ spec }) => spec)), '--reporter=null', ...FLAGS];
  const { tests, errors }: SuiteResult = JSON.parse(await outputOf(project.run(kilnScript, args, { BUG: bug ?? '' })));
  if (errors.length > 0) throw new Error(errors.map(({ message }) => message).join('\n'));
  return tests.map(({ id, file, title, outcome }) => ({ id, file, title, failed: outcome === 'failed' }));
}
