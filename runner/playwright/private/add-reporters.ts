import { createRequire } from 'node:module';
import path from 'node:path';
import type { FullConfig } from '@playwright/test/reporter';
import { fieldOf } from '../../../lib/field-of.js';
import { isFile } from '../../../lib/files/paths.js';
import { commonModule, isBefore } from './modules.js';

const FLAG = '--add-reporter';

/**
 * The command line on which Playwright has this reporter beside the config's. It keeps only the last `--add-reporter`, so
 * those in `args` are repeated. Before 1.63 it has no such flag, and they go into the config as that is made.
 */
export function withAddedReporter(args: string[], file: string): string[] {
  const valueAt = (arg: string, at: number): string | undefined =>
    args[at - 1] === FLAG ? arg : arg.startsWith(`${FLAG}=`) ? arg.slice(FLAG.length + 1) : undefined;
  const names = [...args.flatMap((arg, at) => valueAt(arg, at)?.split(',') ?? []), file];
  const others = args.filter((arg, at) => arg !== FLAG && valueAt(arg, at) === undefined);
  if (!isBefore(63)) return [...others, `${FLAG}=${names.join(',')}`];
  addToNextConfig(names);
  return others;
}

function addToNextConfig(names: string[]): void {
  const module = commonModule('config');
  const builtIn = [fieldOf(module, 'builtInReporters')].flat();
  const load = createRequire(process.cwd() + path.sep);
  const locate = (name: string): string =>
    builtIn.includes(name) ? name : load.resolve(isFile(name) ? path.resolve(name) : name);
  const prototype = Object(fieldOf(module, 'FullConfigInternal', 'prototype'));
  Object.defineProperty(prototype, 'config', {
    configurable: true,
    set(this: object, config: FullConfig | undefined) {
      // 1.51 first sets every field to nothing.
      if (!config) return;
      Reflect.deleteProperty(prototype, 'config');
      config.reporter = [...config.reporter, ...names.map((name): [string] => [locate(name)])];
      Reflect.set(this, 'config', config);
    },
  });
}
