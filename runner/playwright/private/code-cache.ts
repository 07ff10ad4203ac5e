import Module from 'node:module';
import path from 'node:path';
import { fieldOf } from '../../../lib/field-of.js';
import { cacheBundles } from './bundle-cache.js';
import { playwrightFolder } from './modules.js';

/**
 * Every Playwright process parses the same 7 MB of bundles, and this keeps the result. The cache is code, so it lies
 * beside Playwright, where only those who can change that can change it.
 */
export function cacheCode({ isWorker = false } = {}): void {
  const [modules] = /^.*[\\/]node_modules(?=[\\/])/.exec(playwrightFolder()) ?? [];
  // Coverage is less exact for code that comes from a cache.
  if (!modules || process.env.NODE_V8_COVERAGE || process.env.NODE_DISABLE_COMPILE_CACHE) return;
  const folder = path.join(modules, '.cache', 'playwright-kiln');
  const enable = fieldOf(Module, 'enableCompileCache');
  if (typeof enable === 'function') enable(folder);
  // What is kept is what has been compiled by the end, and a worker runs the most of it.
  else cacheBundles(folder, { mayWrite: isWorker });
}
