import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { BrowserContext } from '@playwright/test';
import { areEarlierVersions } from '../../../../../lib/changes/earlier-version.js';
import { isFile } from '../../../../../lib/files/paths.js';
import { projectFiles } from '../../../../../lib/files/project-files.js';
import { readTextNow } from '../../../../../lib/files/read-text.js';
import { framesOf } from '../../../../../lib/source-maps/frames.js';
import { findSourceFile, sharedEndOf } from '../../../../../lib/source-maps/source-file.js';
import type { Origin } from '../../../../../lib/source-maps/source-map.js';
import type { Moment, SourceLine } from '../../../../../lib/stress/trace.js';
import type { ServerCall } from '../delays/calls.js';
import { PageScripts } from './page-scripts.js';

/** For one stack. The test waits meanwhile, and its timeouts stand still. */
const LIMIT_MS = 30_000;
const LONGEST_LINE = 300;

/** Finds the user's own lines behind what the pages of one attempt do. */
export class LineLocator {
  readonly scripts = new PageScripts();
  /** Those that the pages ran as an earlier commit had them. */
  readonly staleFiles = new Set<string>();
  readonly #configDir: string;
  readonly #stopClock: () => () => void;
  readonly #byStack = new Map<string, Promise<SourceLine[]>>();
  readonly #pending = new Set<Promise<unknown>>();
  #files: Promise<string[]> | undefined;

  /** `stopClock` returns the function that lets it go on. */
  constructor(configDir: string, stopClock: () => () => void) {
    this.#configDir = configDir;
    this.#stopClock = stopClock;
  }

  /** Gives the moment its `lines`, in a while. */
  locate(moment: Pick<Moment, 'lines'>, stack: string, context: BrowserContext): void {
    const lines = this.#byStack.get(stack) ?? this.#inTime(this.#linesOf(stack, context));
    this.#byStack.set(stack, lines);
    void lines.then((found) => found.length > 0 && Object.assign(moment, { lines: found }));
  }

  /** Keeps a context open until its scripts have been read, and until these files have been compared with what its pages ran. */
  finishBeforeClose(context: BrowserContext, files: string[] = []): void {
    const compare = async (): Promise<SourceLine[]> => {
      const sources = files.length > 0 ? await this.scripts.sources(context) : [];
      for (const file of files) {
        const texts = sources.flatMap(({ path: source, text }) => (sharedEndOf(file, source).isWhole ? [text] : []));
        if (await areEarlierVersions(texts, file, this.#configDir)) this.staleFiles.add(file);
      }
      return [];
    };
    const { close } = context;
    context.close = async (options): Promise<void> => {
      await Promise.all([this.#inTime(compare()), ...this.#pending]);
      return close.call(context, options);
    };
  }

  /** What a call has to wait for, so that no page is gone before its scripts have been read. */
  turnOf({ origin, method }: Pick<ServerCall, 'origin' | 'method'>): Promise<unknown> | undefined {
    return this.#pending.size > 0 && (origin || method.endsWith('.close')) ? Promise.all(this.#pending) : undefined;
  }

  #inTime(lines: Promise<SourceLine[]>): Promise<SourceLine[]> {
    const goOn = this.#stopClock();
    const done = Promise.race([lines.catch(() => []), sleep(LIMIT_MS, [], { ref: false })]).finally(() => {
      this.#pending.delete(done);
      goOn();
    });
    this.#pending.add(done);
    return done;
  }

  /**
   * Those of files on disk if there are any, since a bundler's or a vendor's own code may be anywhere. With no line of the
   * user's, the innermost of a dependency.
   */
  async #linesOf(stack: string, context: BrowserContext): Promise<SourceLine[]> {
    const [onDisk, elsewhere] = [new Map<string, SourceLine>(), new Map<string, SourceLine>()];
    const ofDependencies: SourceLine[] = [];
    for (const frame of framesOf(stack)) {
      const origin = await this.scripts.originOf(frame, context);
      if (origin?.isDependency && origin.isMapped) ofDependencies.push(...this.#installedLineOf(origin));
      if (!origin || origin.isDependency) continue;
      const found = findSourceFile(origin, await this.#filesFor(origin), (file) =>
        readTextNow(path.join(this.#configDir, file)),
      );
      const { file, text } = found ?? { file: origin.path, text: origin.text };
      const line = { file, line: origin.line, source: text?.slice(0, LONGEST_LINE) };
      if (found) onDisk.set(`${file}:${origin.line}`, line);
      // Where the script's other sources are here, one that is not comes from the map of a dependency.
      else if (origin.isMapped && !(await this.#isBuiltHere(frame.url, context)))
        elsewhere.set(`${file}:${origin.line}`, line);
      if (onDisk.size === 2) break;
    }
    const own = [...(onDisk.size > 0 ? onDisk : elsewhere).values()];
    return own.length > 0 ? own.slice(0, 2) : ofDependencies.slice(0, 1);
  }

  async #isBuiltHere(url: string, context: BrowserContext): Promise<boolean> {
    this.#files ??= projectFiles(this.#configDir);
    const files = new Set((await this.#files).map((file) => file.replace(/^(\.\.\/)+/, '')));
    return (await this.scripts.pathsIn(url, context)).some((source) => files.has(source));
  }

  /** Named from its package on, or else through the store of pnpm. Nothing for a source that its package does not ship. */
  #installedLineOf({ path: whole, line, text }: Origin): SourceLine[] {
    const names = [whole.replace(/^.*\/(?=node_modules\/)/, ''), whole.replace(/^.*?\/(?=node_modules\/)/, '')];
    const file = names.find((name) => isFile(path.join(this.#configDir, name)));
    return file ? [{ file, line, source: text?.slice(0, LONGEST_LINE) }] : [];
  }

  /** Every file of the repository that has its name, and wherever an end of its path leads from the config's folder. */
  async #filesFor(origin: Origin): Promise<string[]> {
    this.#files ??= projectFiles(this.#configDir);
    const parts = origin.path.split('/');
    const namesakes = (await this.#files).filter((file) => `/${file}`.endsWith(`/${parts.at(-1)}`));
    const ends = parts.map((_, at) => parts.slice(at).join('/'));
    return [...namesakes, ...ends].filter((file) => !file.includes('node_modules/') && !/[^.]\/\.\.\//.test(file));
  }
}
