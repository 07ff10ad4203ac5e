import { execFile } from 'node:child_process';
import { copyFile, mkdtemp, readFile, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { promisify, stripVTControlCharacters } from 'node:util';
import { firstLine } from '../../lib/results/error-signature.js';
import { fieldOf } from './internals.js';
import type { Workspace } from './workspace.js';

/** The blob format is Playwright's own business, so its `merge-reports` does the reading. It unpacks beside the blob. */
export async function blobToJson(blob: string, { cli, env }: Workspace): Promise<string> {
  const folder = await mkdtemp(path.join(tmpdir(), 'kiln-blob-'));
  const output = path.join(folder, 'report.json');
  try {
    await copyFile(blob, path.join(folder, 'report.zip'));
    const options = { cwd: folder, env: { ...env, PLAYWRIGHT_JSON_OUTPUT_FILE: output }, windowsHide: true };
    await promisify(execFile)(process.execPath, [cli, 'merge-reports', '--reporter=json', folder], options);
    return await readFile(output, 'utf8');
  } catch (cause) {
    const said = firstLine(stripVTControlCharacters(String(fieldOf(cause, 'stderr') ?? '')));
    throw new Error(`Playwright cannot read it as a blob report${said && ` (${said})`}`, { cause });
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}
