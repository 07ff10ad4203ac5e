import { readArchive } from '../../../lib/files/archive.js';
import { attemptInTrace, type TracedAttempt } from '../private/trace-format.js';

export type { TracedAttempt };

/** By the names in its archive. */
export function isTrace(names: string[]): boolean {
  return names.some((name) => name.endsWith('.trace'));
}

export async function readTrace(file: string): Promise<TracedAttempt> {
  const { texts } = await readArchive(file, (name) => /^[^/]+\.(trace|network)$/.test(name));
  return attemptInTrace([...texts.values()]);
}
