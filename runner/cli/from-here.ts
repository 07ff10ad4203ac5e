import path from 'node:path';
import { relativePath } from '../../lib/files/paths.js';
import { escapeRegExp } from '../../lib/text/escape.js';
import type { PlaceOptions } from '../options/suite-options.js';
import { findConfigFile } from '../playwright/start/workspace.js';

/** The fields whose text names lines of the suite. */
const PROSE = ['summary', 'advice', 'notes', 'tried'];

/** A copy for a person at a terminal, with paths that open from there. A result's own start at the config's folder. */
export function fromHere<Value>(value: Value, { config }: PlaceOptions): Value {
  const { configDir } = config === undefined ? { configDir: '.' } : findConfigFile({ config });
  if (relativePath(process.cwd(), configDir) === '') return value;
  const files = new Set<string>();
  const json = JSON.stringify(value, function (this: object, key: string, field: unknown) {
    // A page's file starts with a slash, or is `<script>`.
    if (key === 'file' && 'line' in this && typeof field === 'string' && /^[^/<]/.test(field)) files.add(field);
    return field;
  });
  const shown = (file: string): string => relativePath(process.cwd(), path.resolve(configDir, file));
  const named = new RegExp(`(?<=^|\\s)(${[...files].map(escapeRegExp).join('|')})(?=:\\d)`, 'g');
  const inProse = (text: unknown): unknown => (typeof text === 'string' ? text.replace(named, shown) : text);
  return JSON.parse(json, (key, field: unknown) => {
    if (key === 'file' && typeof field === 'string' && files.has(field)) return shown(field);
    if (!PROSE.includes(key) || files.size === 0) return field;
    return Array.isArray(field) ? field.map(inProse) : inProse(field);
  });
}
