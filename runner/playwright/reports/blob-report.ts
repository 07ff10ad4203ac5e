// The blob format is Playwright's own business, so its `merge-reports` does the reading.

import { execFile } from 'node:child_process';
import { copyFile, mkdtemp, readFile, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { promisify, stripVTControlCharacters } from 'node:util';
import { fieldOf } from '../../../lib/field-of.js';
import { readArchive } from '../../../lib/files/archive.js';
import { readJson } from '../../../lib/files/read-json.js';
import { messageOf } from '../../../lib/kiln-error.js';
import { firstLine } from '../../../lib/results/error-signature.js';
import { toFlag } from '../../../lib/text/to-flag.js';
import type { Workspace } from '../start/workspace.js';

/** Given the names in a zip file. */
export function isBlob(names: string[]): boolean {
  return names.length > 0 && names.every((name) => /^([^/]+\.jsonl|resources\/[^/]*)$/.test(name));
}

/** `use` gets the text of a JSON report, whose attachments last until it ends. They are unpacked under `parent`. */
export function withBlobAsJson<Value>(
  blob: string,
  workspace: Workspace,
  use: (text: string) => Value | Promise<Value>,
  parent?: string,
): Promise<Value> {
  const convert = async (folder: string): Promise<Value> => {
    const output = path.join(folder, 'report.json');
    const env = { ...workspace.env, PLAYWRIGHT_JSON_OUTPUT_FILE: output };
    await mergeReports(
      ['--reporter=json', folder],
      { ...workspace, cwd: folder, env },
      'Playwright cannot read it as a blob report',
    ).catch(async (cause: unknown) => {
      throw new Error((await versionClashIn(blob, workspace)) ?? messageOf(cause), { cause });
    });
    return use(await readFile(output, 'utf8'));
  };
  return withCopies([blob], convert, parent);
}

/** Playwright reads the blobs of older versions, and not always those of newer ones. */
async function versionClashIn(blob: string, { cli }: Workspace): Promise<string | undefined> {
  const { texts } = await readArchive(blob, (name) => name.endsWith('.jsonl'));
  const [, theirs, minor] = /"userAgent":"Playwright\/(1\.(\d+))/.exec([...texts.values()][0] ?? '') ?? [];
  const own = String(fieldOf(await readJson(path.join(path.dirname(cli), 'package.json')), 'version'));
  return Number(minor) > Number(own.split('.')[1])
    ? `it is a blob report of Playwright ${theirs}, which this project's ${own} cannot read. Install ${theirs} here, or have that version make a JSON report of it with \`playwright merge-reports --reporter=json\``
    : undefined;
}

/** Writes the config's reports, or those of `reporter`. With the config, blobs from other checkouts are accepted. */
export function mergeBlobs(
  blobs: string[],
  workspace: Workspace,
  { reporter, onOutput }: { reporter?: string | string[]; onOutput(text: string): void },
): Promise<void> {
  return withCopies(blobs, async (folder) => {
    const args = [
      ...toFlag('config', workspace.configFile),
      ...toFlag('reporter', reporter && [reporter].flat().join(',')),
      folder,
    ];
    onOutput(await mergeReports(args, workspace, 'Playwright could not make its reports from the shards'));
  });
}

/** `merge-reports` takes one folder, in which it also unpacks, and where equal names would overwrite each other. */
async function withCopies<Value>(
  blobs: string[],
  use: (folder: string) => Promise<Value>,
  parent = tmpdir(),
): Promise<Value> {
  const folder = await mkdtemp(path.join(parent, 'kiln-blob-'));
  try {
    for (const [index, blob] of blobs.entries()) await copyFile(blob, path.join(folder, `report-${index}.zip`));
    return await use(folder);
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}

async function mergeReports(args: string[], { cli, cwd, env }: Workspace, failure: string): Promise<string> {
  try {
    return (
      await promisify(execFile)(process.execPath, [cli, 'merge-reports', ...args], {
        cwd,
        env,
        windowsHide: true,
        maxBuffer: 500_000_000,
      })
    ).stdout;
  } catch (cause) {
    const said = firstLine(stripVTControlCharacters(String(fieldOf(cause, 'stderr') ?? '')));
    throw new Error(`${failure}${said && ` (${said})`}`, { cause });
  }
}
