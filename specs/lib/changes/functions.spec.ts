// Which functions of the application an edit changes.
import { expect, test } from 'vitest';
import { codeChangeOf } from '../../../lib/changes/code-change.js';

const FORM = `import { post } from './api';
const WAIT = 20;
export const LIMIT = 5;
type Props = { a: 1 };
export function Form() {
  useEffect(() => focus('first'));
  useEffect(() => setTimeout(save, WAIT));
  return <form onSubmit={() => post('/a')} />;
}
export class Store {
  load() { return 'load'; }
}
`;
const COMPONENT = `<script setup lang="ts" generic="T extends Map<1, 2>">\nconst n = ref(1);\nfunction add() { n.value += 2; }\n</script>\n<template><p>Hello</p></template>`;
const changed = (before, from, to, file) =>
  codeChangeOf(before, before.replace(from, to), file).functions.map(({ name }) => name);

test.each([
  ['a callback', `'/a'`, `'/b'`, ['Form > onSubmit']],
  ['a method', `'load'`, `'read'`, ['load']],
  ['an import', './api', './other', ['Form > onSubmit']],
  ['a constant of its own', '20', '30', ['Form > useEffect #2']],
  ['a constant that it exports', '= 5', '= 6', ['']],
  ['a type', 'a: 1', 'a: 2', []],
  ['a new function', 'type', 'const extra = () => 1;\ntype', ['extra']],
  ['a callback before others', '  useEffect', '  useEffect(() => 0);\n  useEffect', ['Form', 'Form > useEffect']],
  ['two callbacks that swap', /( {2}useEffect.*\n)(.*\n)/, '$2$1', ['Form > useEffect', 'Form > useEffect #2']],
  ['line endings and comments', /\n/g, ' // Why.\r\n', []],
  ['what does not parse', 'return', 'return )', ['']],
])('%s', (_, from, to, names) => {
  expect(changed(FORM, from, to, 'form.tsx')).toEqual(names);
});

test.each([
  ['+= 2', '+= 3', ['add']],
  ['ref(1)', 'ref(0)', ['']],
  ['Hello', 'Bye', ['markup #2']],
])('in a component: %s', (from, to, names) => {
  expect(changed(COMPONENT, from, to, 'counter.vue')).toEqual(names);
});
