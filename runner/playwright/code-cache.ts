import Module from 'node:module';
import path from 'node:path';
import { fieldOf } from './internals.js';

/**
 * Every Playwright process parses the same 7 MB of bundles. From Node 22.1, this keeps the result. The cache is code, so
 * it lies beside Playwright, where only those who can change that can change it. `from` is a file of Playwright's.
 */
export function cacheCode(from: string): void {
  const enable = fieldOf(Module, 'enableCompileCache');
  const [modules] = /^.*[\\/]node_modules(?=[\\/])/.exec(from) ?? [];
  // Coverage is less exact for code that comes from a cache.
  if (typeof enable === 'function' && modules && !process.env.NODE_V8_COVERAGE)
    enable(path.join(modules, '.cache', 'playwright-kiln'));
}
