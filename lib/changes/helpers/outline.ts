// What a module declares, imports and exports, and what each of its parts mentions.
import type { Node, Statement } from '@babel/types';
import { findEditsIn } from '../edits.js';
import type { EditedPart, FileChange, Span } from '../file-change.js';
import { fingerprint, keyNameOf, spanOf } from '../syntax.js';
import { type Declaration, declarationsIn } from './declarations.js';
import { type Mention, mentionsIn } from './mentions.js';

export interface Part extends Partial<Omit<Declaration, 'nodes'>> {
  /** Of its top-level statement. */
  span: Span;
  mentions: Mention[];
}

/** `from` is a specifier, and absent for the module's own binding. `*` is every export. */
export interface Link {
  from?: string;
  name: string;
  as: string;
}

export interface Outline {
  /** One with no name runs as the file loads. */
  parts: Part[];
  imports: Link[];
  exports: Link[];
}

export function outlineOf(statements: Statement[]): Outline {
  const parts = statements.flatMap((statement): Part[] => {
    const span = spanOf(statement);
    const declared = declarationsIn(statement)?.map(({ nodes, ...rest }) => ({
      ...rest,
      span,
      mentions: mentionsIn(nodes, [span]),
    }));
    return declared ?? [{ span, mentions: mentionsIn([statement]) }];
  });
  return { parts, imports: statements.flatMap(importsIn), exports: statements.flatMap(exportsIn) };
}

/** Tells the edits of declarations, which reach only what uses them, from those of code that runs as the file loads. */
export function partsEditedIn(old: Statement[], now: Statement[]): FileChange['parts'] {
  const [before, after] = [printsOf(old), printsOf(now)];
  const edited = new Map<string, EditedPart>();
  for (const [own, other] of [
    [before, after],
    [after, before],
  ] as const)
    for (const [print, part] of own) if (!other.has(print)) edited.set(`${part.owner} ${part.name}`, part);
  const runsOnLoad = (statement: Statement): boolean => declarationsIn(statement) === undefined;
  return { edited: [...edited.values()], loadEdits: findEditsIn(old.filter(runsOnLoad), now.filter(runsOnLoad)) };
}

/** A name that is imported or exported otherwise is edited too. */
function printsOf(statements: Statement[]): Map<string, EditedPart> {
  const prints = new Map<string, EditedPart>();
  for (const statement of statements) {
    const lineOf = (node: Node = statement): number => spanOf(node).from[0];
    for (const { nodes, ...declared } of declarationsIn(statement) ?? [])
      prints.set(`${declared.owner} ${declared.name} ${fingerprint(nodes)}`, {
        ...declared,
        line: lineOf(declared.owner ? nodes[0] : statement),
      });
    for (const link of importsIn(statement))
      prints.set(`import ${JSON.stringify(link)}`, { name: link.as, line: lineOf() });
    for (const link of exportsIn(statement))
      if (link.from || link.name !== link.as)
        prints.set(`export ${JSON.stringify(link)}`, { name: link.as, line: lineOf(), isExport: true });
  }
  return prints;
}

function importsIn(statement: Statement): Link[] {
  if (statement.type !== 'ImportDeclaration' || statement.importKind === 'type') return [];
  return statement.specifiers.map((specifier) => ({
    from: statement.source.value,
    name:
      specifier.type === 'ImportSpecifier'
        ? nameOf(specifier.imported)
        : specifier.type === 'ImportDefaultSpecifier'
          ? 'default'
          : '*',
    as: specifier.local.name,
  }));
}

function exportsIn(statement: Statement): Link[] {
  if (statement.type === 'ExportAllDeclaration') return [{ from: statement.source.value, name: '*', as: '*' }];
  if (statement.type !== 'ExportDefaultDeclaration' && statement.type !== 'ExportNamedDeclaration') return [];
  const own = (declarationsIn(statement) ?? []).filter(({ owner }) => !owner);
  if (statement.type === 'ExportDefaultDeclaration') return own.map(({ name }) => ({ name, as: 'default' }));
  const listed = statement.specifiers.map((specifier) => ({
    from: statement.source?.value,
    name: specifier.type === 'ExportSpecifier' ? nameOf(specifier.local) : '*',
    as: nameOf(specifier.exported),
  }));
  return [...own.map(({ name }) => ({ name, as: name })), ...listed];
}

function nameOf(node: Node): string {
  return keyNameOf(node, false) ?? '';
}
