import path from 'node:path';
import { expect, test } from 'vitest';
import { importFollower } from '../../../lib/changes/imports.js';

test('imports are followed through extensions, indexes, aliases and cycles', () => {
  const sources = Object.entries({
    'a.ts': `import './b.js'; import 'node:fs';`,
    'b.ts': `export * from './pages'; import './a';`,
    'pages/index.ts': `import { c } from '@/lib/c';`,
    'lib/c.ts': '',
    'other/b.ts': '',
  }).map(([name, text]) => [path.resolve('/suite', name), text]);
  const files = sources.map(([file]) => file);
  expect(importFollower(files, (file) => new Map(sources).get(file))([files[0]])).toEqual(files.slice(0, 4));
});
