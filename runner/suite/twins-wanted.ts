import type { Filters } from '../options/options.js';

/** A project that is named alone would lose its quarantined tests to a twin that is not selected, so it gets none. */
export function keepsTwins({ project = [] }: Filters): boolean {
  const names = [project].flat();
  return names.every((name) => name.endsWith('*')) || names.some((name) => /quarantine/i.test(name));
}
