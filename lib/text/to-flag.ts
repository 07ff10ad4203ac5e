import { fieldOf } from '../field-of.js';

/** `repeatEach` and 5 give `--repeat-each=5`. Nothing for an option that is unset or false. */
export function toFlag(option: string, value: unknown): string[] {
  if (value === undefined || value === false) return [];
  const flag = `--${option.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
  return [value === true ? flag : `${flag}=${value}`];
}

export function toFlags(names: string[], options: object): string[] {
  return names.flatMap((name) => toFlag(name, fieldOf(options, name)));
}
