import { readFileSync } from 'node:fs';
import { access, constants, realpath } from 'node:fs/promises';
import path from 'node:path';
import writeFileAtomic from 'write-file-atomic';
import { isInside, isKilnFile, relativePath } from '../../../lib/files/paths.js';
import { messageOf } from '../../../lib/kiln-error.js';
import { type Git, gitIn } from '../../../lib/processes/git.js';
import type { Reach } from '../../../lib/repairs/candidates.js';
import { Code } from '../../../lib/repairs/code.js';
import { Draft } from '../../../lib/repairs/draft.js';
import { patchOf } from '../../../lib/repairs/patch.js';
import type { Workspace } from '../../playwright/start/workspace.js';

const GENERATED =
  /^\s*(\/\/|\/?\*).*(@generated|\bgenerated (by|from|code|file)\b|auto-?generated|do not (edit|modify))/im;
const HEADER_CHARACTERS = 1000;

/** The files that repairs may touch. Each is read once, and written only while it still is as Kiln knows it. */
export class SuiteFiles {
  readonly #originals = new Map<string, Code>();
  /** With no edit. */
  readonly untouched = new Draft(this.#originals);
  readonly #texts = new Map<string, Buffer | undefined>();
  readonly #refusals = new Map<string, Promise<string | undefined>>();
  readonly #isForWriting: boolean;
  readonly #configDir: string;
  readonly #git: Git;
  /** The top of the repository, or else the working directory. */
  readonly #root: Promise<string>;

  constructor({ cwd, configDir, env }: Workspace, { isForWriting = false } = {}) {
    this.#isForWriting = isForWriting;
    this.#configDir = configDir;
    this.#git = gitIn(configDir, env);
    this.#root = this.#git('rev-parse', '--show-toplevel').then((top) =>
      top ? realpath(top.replace(/\r?\n$/, '')) : cwd,
    );
  }

  pathOf(file: string): string {
    return path.resolve(this.#configDir, file);
  }

  nameOf(absolute: string): string {
    return relativePath(this.#configDir, absolute);
  }

  /** Into the drafts, for a file that is only looked at. */
  read(file: string): void {
    if (this.#texts.has(file)) return;
    this.#texts.set(file, undefined);
    try {
      const bytes = readFileSync(this.pathOf(file));
      const code = Code.parse(bytes.toString(), file);
      this.#texts.set(file, bytes);
      if (code) this.#originals.set(file, code);
    } catch {
      // `open` says so.
    }
  }

  async open(files: string[]): Promise<Reach> {
    const refusalOf = async (file: string): Promise<string | undefined> => {
      this.read(file);
      const why = await this.#whyNot(file).catch(() => 'cannot be read and written');
      return why && `${file} ${why}, so Kiln does not edit it.`;
    };
    const reach: Reach = new Map();
    for (const file of files) {
      if (!this.#refusals.has(file)) this.#refusals.set(file, refusalOf(file));
      reach.set(file, await this.#refusals.get(file));
    }
    return reach;
  }

  /** What Playwright is to see of a draft, by absolute paths. A file that it does not edit may have been mended since. */
  textsOf(draft: Draft): [file: string, text: string][] {
    const files = [...new Set([...this.#refusals.keys(), ...draft.edited.keys()])];
    return files.flatMap((file) => draft.get(file) ?? []).map(({ file, text }) => [this.pathOf(file), text]);
  }

  /** A sentence if it cannot. Nothing is awaited, so nothing comes between the check and the writes. */
  save(draft: Draft, saved: Draft): string | undefined {
    const changes = draft.changesSince(saved);
    const written: Code[] = [];
    try {
      const moved = changes.find(
        ({ before }) => !readFileSync(this.pathOf(before.file)).equals(Buffer.from(before.text)),
      );
      if (moved) return `${moved.before.file} was changed meanwhile, so the repair was not written. Try again.`;
      for (const { before, after } of changes) {
        writeFileAtomic.sync(this.pathOf(after.file), after.text);
        written.push(before);
      }
      return undefined;
    } catch (error) {
      for (const { file, text } of written) writeFileAtomic.sync(this.pathOf(file), text);
      return `The repair could not be written: ${messageOf(error)}`;
    }
  }

  async patch(draft: Draft, since = this.untouched): Promise<string> {
    const parts = draft.changesSince(since).map(async ({ before, after }) => {
      const name = relativePath(
        await this.#root,
        await realpath(this.pathOf(after.file)).catch(() => this.pathOf(after.file)),
      );
      return patchOf(name, before.text, after.text);
    });
    return (await Promise.all(parts)).sort().join('');
  }

  /** Why it may not be edited, if so. */
  async #whyNot(file: string): Promise<string | undefined> {
    const real = await realpath(this.pathOf(file));
    const [bytes, code] = [this.#texts.get(file), this.#originals.get(file)];
    if (!bytes) return 'cannot be read';
    if (!code) return 'has syntax that Kiln does not know';
    if (
      /[\\/](node_modules|\.yarn)[\\/]/.test(relativePath(this.#configDir, real).replace(/^/, '/')) ||
      isKilnFile(real)
    )
      return 'belongs to a dependency';
    if (![await this.#root, this.#configDir].some((folder) => isInside(folder, real))) return 'is outside the project';
    if (GENERATED.test(code.text.slice(0, HEADER_CHARACTERS)) || /^\/\/# sourceMappingURL=/m.test(code.text))
      return 'is generated';
    if (await this.#git('check-ignore', '--', real)) return 'is ignored by git, as generated files are';
    if (!bytes.equals(Buffer.from(code.text))) return 'is not UTF-8';
    if (this.#isForWriting) await access(real, constants.W_OK);
    return undefined;
  }
}
