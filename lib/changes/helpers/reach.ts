// From an edited declaration, through all that uses it, to the places that run: tests, hooks and code that runs on import.
import type { EditedPart, Span } from '../file-change.js';
import { ANY_MEMBER, type Mention } from './mentions.js';
import type { Outline, Part } from './outline.js';

export interface Use extends Pick<Mention, 'spans' | 'isModule'> {
  file: string;
}

export interface Modules {
  outlines: Map<string, Outline>;
  /** Nothing if that cannot be told. */
  resolve(specifier: string, from: string): string | undefined;
  declaresTests(file: string, span: Span): boolean;
}

/** Stands for the file of an import that cannot be resolved, which may be any. */
const UNKNOWN = '?';

/** A binding of a file, an export of one, or a member or fixture of any. */
const keys = {
  binding: (file: string, name: string): string => (name.startsWith('.') ? name : `${file}\0${name}`),
  exported: (file: string, name: string): string => `${file}\0export\0${name}`,
};

export class Reach {
  readonly #modules: Modules;
  /** By key: what is affected if it is. */
  readonly #users = new Map<string, (string | Use | [string, Part])[]>();
  /** By file: those that export all of it again. */
  readonly #forwarders = new Map<string, string[]>();

  constructor(modules: Modules) {
    this.#modules = modules;
    for (const [file, outline] of modules.outlines) this.#add(file, outline);
  }

  usesOf(file: string, edited: EditedPart): Use[] {
    const reached = new Set(edited.isExport ? this.#exportsMeantBy(file, edited.name) : this.#keysOf(file, edited));
    const uses: Use[] = [];
    for (const key of reached) {
      for (const next of this.#implied(key)) reached.add(next);
      for (const user of this.#users.get(key) ?? []) {
        if (typeof user === 'string') reached.add(user);
        else if (Array.isArray(user)) for (const next of this.#keysOf(...user)) reached.add(next);
        else uses.push(user);
      }
    }
    return uses;
  }

  #add(file: string, { parts, imports, exports }: Outline): void {
    const { resolve, declaresTests } = this.#modules;
    const exported = (specifier: string, name: string): string =>
      keys.exported(resolve(specifier, file) ?? UNKNOWN, name);
    const link = (key: string, user: string | Use | [string, Part]): unknown =>
      this.#users.get(key)?.push(user) ?? this.#users.set(key, [user]);
    for (const { from = '', name, as } of imports) link(exported(from, name), keys.binding(file, as));
    for (const { from, name, as } of exports) {
      const source = from && (resolve(from, file) ?? UNKNOWN);
      if (source && as === '*') this.#forwarders.set(source, [...(this.#forwarders.get(source) ?? []), file]);
      else link(from ? exported(from, name) : keys.binding(file, name), keys.exported(file, as));
    }
    const namespaces = new Map(imports.flatMap(({ from = '', name, as }) => (name === '*' ? [[as, from]] : [])));
    for (const part of parts) {
      const runsByItself = part.name === undefined || declaresTests(file, part.span);
      for (const { name, member, isModule, spans } of part.mentions) {
        const namespace = namespaces.get(name);
        const key = isModule
          ? exported(name, '*')
          : namespace && member
            ? exported(namespace, member)
            : keys.binding(file, name);
        link(key, runsByItself ? { file, spans, isModule } : [file, part]);
      }
    }
  }

  /** A member that nothing mentions is called by a library, or not at all. */
  #keysOf(file: string, { name = '', owner, isImplicit }: Pick<Part, 'name' | 'owner' | 'isImplicit'>): string[] {
    const isUnseen = owner && (isImplicit || !this.#users.has(name));
    return [keys.binding(file, name), ...(isUnseen ? [keys.binding(file, owner)] : [])];
  }

  #exportsMeantBy(file: string, name: string): string[] {
    const prefix = keys.exported(file, '');
    return name === '*' ? [...this.#users.keys()].filter((key) => key.startsWith(prefix)) : [prefix + name];
  }

  #implied(key: string): string[] {
    if (key.startsWith('.')) return [ANY_MEMBER];
    const [file = '', , name] = key.split('\0');
    if (name === undefined) return [];
    const again = [UNKNOWN, ...(this.#forwarders.get(file) ?? [])];
    return [keys.exported(file, '*'), ...again.map((other) => keys.exported(other, name))];
  }
}
