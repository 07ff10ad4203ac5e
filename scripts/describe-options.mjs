// tsc leaves comments out of the types that it infers. This gives each option one in dist/, for editors to show: its own
// from the source, or else the help of its flag.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { root } from './commands.mjs';

export function describeOptions() {
  const modules = readdirSync(path.join(root, 'runner'), { recursive: true, encoding: 'utf8' })
    .filter((file) => /(^|[\\/]|(suite|command|playwright)-)options\.ts$/.test(file))
    .map((file) => path.join('runner', file.slice(0, -3)));
  const shared = modules.filter((module) => path.basename(module) !== 'options').flatMap(commentsIn);
  for (const module of modules) {
    const comments = new Map([...shared, ...commentsIn(module)]);
    const tables = createRequire(import.meta.url)(path.join(root, 'dist', module));
    const types = path.join(root, 'dist', `${module}.d.ts`);
    const described = readFileSync(types, 'utf8').replace(/^export declare const (\w+): \{$.*?^\};/gms, (type, table) =>
      type.replace(/^ {4}(\w+):/gm, (line, name) => {
        const comment = comments.get(name) ?? asSentence(tables[table][name].flags[0]?.help ?? '');
        return `    /** ${comment} */\n${line}`;
      }),
    );
    writeFileSync(types, described);
  }
}

/**
 * @param {string} module
 * @returns {[string, string][]}
 */
function commentsIn(module) {
  const source = readFileSync(path.join(root, `${module}.ts`), 'utf8');
  return [...source.matchAll(/\/\*\* (.*) \*\/\r?\n +(\w+):/g)].map(([, comment = '', name = '']) => [name, comment]);
}

/** @param {string} help */
function asSentence(help) {
  return `${help.charAt(0).toUpperCase()}${help.slice(1).replace('; may be repeated', '')}.`;
}
