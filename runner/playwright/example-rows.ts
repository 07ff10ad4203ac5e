import path from 'node:path';
import { readGenerated } from '../../lib/changes/features.js';
import { readTextNow } from '../../lib/files/read-text.js';

const rowsBySpec = new Map<string, Map<number, string>>();

/** For a test that playwright-bdd made of a row of examples, and named by its position: that row. */
export function exampleRowAt(spec: string, line: number, configDir: string): string | undefined {
  const rows = rowsBySpec.get(spec) ?? rowsIn(spec, configDir);
  rowsBySpec.set(spec, rows);
  return rows.get(line);
}

function rowsIn(spec: string, configDir: string): Map<number, string> {
  const generated = readGenerated(readTextNow(spec) ?? '');
  if (!generated) return new Map();
  const feature = (readTextNow(path.resolve(configDir, generated.feature.replaceAll('\\', '/'))) ?? '').split('\n');
  return new Map(
    [...generated.lines].flatMap(([testLine, featureLine]): [number, string][] => {
      const row = feature[featureLine - 1]?.trim().replace(/\s+/g, ' ');
      return row?.startsWith('|') ? [[testLine, row]] : [];
    }),
  );
}
