import { fieldOf } from '../../../lib/field-of.js';
import { loadPrivate, moduleOf } from './modules.js';

/**
 * A draft has a compile cache of its own, and a worker keeps no source map of what it compiles itself. So a file that only workers
 * load, as playwright-bdd's steps are, would have wrong lines. Call it once the config has loaded.
 */
export function compileDraft(): void {
  if (!process.env.KILN_DRAFT) return;
  // Node has preloaded it.
  const { texts }: typeof import('./draft-preload.js') = require('./draft-preload.js');
  const isModule = fieldOf(loadPrivate('util.js'), 'fileIsModule');
  // An ES module is compiled in another thread, which keeps its maps.
  const isCommon = (file: string): boolean =>
    /\.c?[jt]sx?$/.test(file) && typeof isModule === 'function' && !isModule(file);
  for (const [file, text] of texts)
    if (text !== null && isCommon(file)) moduleOf('transform')?.transformHook?.(text, file);
}
