import { expect, test } from 'vitest';
import { framesOf } from '../../../lib/source-maps/frames.js';
import { findSourceFile } from '../../../lib/source-maps/source-file.js';
import {
  inlineMapOf,
  mapAddressIn,
  mapAddressOfModule,
  mappedOriginOf,
  parseMap,
} from '../../../lib/source-maps/source-map.js';

const SCRIPT = 'http://127.0.0.1/assets/app.js';
/** The script's first line is the source's second. */
const mapOf = (source, fields = {}) => ({
  version: 3,
  sources: [source],
  sourcesContent: ['// cart\r\n  setTimeout(save);'],
  names: [],
  mappings: 'AACA',
  ...fields,
});
const originBy = (text, line = 1) => {
  const map = parseMap(text, `${SCRIPT}.map`);
  return map && mappedOriginOf(map, { url: SCRIPT, line, column: 1 });
};

test('reads the stacks of each browser', () => {
  const stack = `Error\n    at save (${SCRIPT}:1:20)\n    at <anonymous>:3:4\n    at async ${SCRIPT}?v=1:2:5\nsave@${SCRIPT}:7:8`;
  expect(framesOf(stack)).toEqual([
    { url: SCRIPT, line: 1, column: 20 },
    { url: `${SCRIPT}?v=1`, line: 2, column: 5 },
    { url: SCRIPT, line: 7, column: 8 },
  ]);
});

test.each(['../src/cart.ts', 'webpack://shop/./src/cart.ts', 'webpack://_N_E/src/cart.ts?a1', '..\\src\\cart.ts'])(
  'the source %s is a path, with its line',
  (source) => {
    const origin = originBy(JSON.stringify(mapOf(source)));
    expect(origin).toMatchObject({ line: 2, text: 'setTimeout(save);', isDependency: false });
    expect(origin.path).toMatch(/(^|\/)src\/cart\.ts$/);
  },
);

test('a map may be indexed or inline, and may mark what is not the project', () => {
  const indexed = { version: 3, sections: [{ offset: { line: 4, column: 0 }, map: mapOf('/src/cart.ts') }] };
  expect(originBy(JSON.stringify(indexed), 5)).toMatchObject({ path: 'src/cart.ts', line: 2 });
  for (const map of [mapOf('/node_modules/react/index.js'), mapOf('/vendor.js', { ignoreList: [0] })])
    expect(originBy(JSON.stringify(map)).isDependency).toBe(true);

  const address = `data:application/json;charset=utf-8;base64,${btoa('{"a":1}')}`;
  expect(inlineMapOf(mapAddressIn(`go();\n//# sourceMappingURL=${address}\n`))).toBe('{"a":1}');
  const bundle = String.raw`eval("go();\n//# sourceMappingURL=${address}\n//# sourceURL=webpack-internal:///./a.js\n");`;
  expect(mapAddressIn(bundle)).toBeUndefined();
  expect(mapAddressOfModule(bundle, 'webpack-internal:///./a.js')).toBe(address);
});

test.each(['', '<!doctype html>', 'null', '{}', JSON.stringify(mapOf('a.ts', { mappings: 7 }))])(
  'the malformed map %j maps nothing',
  (text) => expect(originBy(text)).toBeUndefined(),
);

test("a file is told from its namesakes by its line's text, or is not named", () => {
  const files = {
    'web/src/cart.ts': 'a\nsave();',
    'admin/src/cart.ts': 'a\nother();',
    'old/src/cart.ts': 'a\nother();',
  };
  const find = (text) =>
    findSourceFile({ path: 'src/cart.ts', line: 2, text, isMapped: true }, Object.keys(files), (file) => files[file]);
  expect(find('save();')).toEqual({ file: 'web/src/cart.ts', text: 'save();' });
  expect([find('other();'), find('gone();'), find(undefined)]).toEqual([undefined, undefined, undefined]);
});
